// The ABI tables of what a game declares in describe().
#pragma once

#include <gmfg/detail/export_model.hpp>
#include <gmfg/detail/slips.hpp>

#include <cstring>

namespace gmfg::detail {

template <class G>
struct Declare {
  using Plain = ModelExport<G>;

  template <auto Function>
  static void legal_actions(GameDeclarations& game) {
    static_assert(dimensions_of<G>() == 0,
                  "gmfg: real actions have s.action_bounds in place of s.legal_actions");
    constexpr bool fits = OfPair<Function> && Returns<Function, bool>;
    static_assert(fits,
                  "gmfg: s.legal_actions names `bool legal(int state, int action, ...) const`, where ... is "
                  "any of gmfg::Neighbourhood, gmfg::Time and gmfg::Label");
    if constexpr (fits && GameSlips<G>::none && dimensions_of<G>() == 0) {
      game.legality = {sizeof(gmfg_legality), 0, legal<Function>, nullptr};
      if constexpr (GameSlips<G>::has_reward) game.legality.rewards = Plain::legal_rewards;
      game.legality_reads = {SignatureOf<Function>::ignores, SignatureOf<Function>::derived_tag()};
    }
  }

  template <auto Function>
  static void per_neighbourhood(GameDeclarations& game) {
    using Hook = SignatureOf<Function>;
    using Result = typename Hook::Result;
    constexpr bool fits = Hook::template accepts<0, int, Neighbourhood, Time, Label>() &&
                          Hook::template takes<Neighbourhood> && is_derived<Result>;
    static_assert(
        fits,
        "gmfg: s.per_neighbourhood names `Prices prices(gmfg::Neighbourhood[, gmfg::Time][, gmfg::Label]) "
        "const`, where Prices is a struct of yours with numbers or std::arrays, but no std::vector");
    if constexpr (fits && GameSlips<G>::none) {
      game.derived = {sizeof(gmfg_derived), sizeof(Result), derive<Function>};
      game.hook_reads = {Hook::ignores, &type_tag<Result>};
    }
  }

  template <auto... Members>
  static void varying(GameDeclarations& game) {
    constexpr bool fits = sizeof...(Members) > 0 && std::is_trivially_copyable_v<G> &&
                          (std::is_convertible_v<decltype(Members), double G::*> && ...);
    static_assert(fits,
                  "gmfg: s.varying names members of type double, in a game without a std::vector or "
                  "std::string; without it, parameters may still differ between classes, only more slowly");
    if constexpr (fits && GameSlips<G>::none && dimensions_of<G>() == 0) {
      using Varied = ModelExport<G, Members...>;
      game.varying = {sizeof(gmfg_varying), sizeof...(Members), numbers<Members...>};
      game.varied_simulator = Varied::simulator();
      if constexpr (GameSlips<G>::has_reward) {
        game.varied_model = Varied::model();
        game.varied_legality.rewards = Varied::legal_rewards;
      }
    }
  }

 private:
  template <auto Function>
  static gmfg_status legal(const void* self, const gmfg_batch* batch, const gmfg_pair_list* pairs,
                           double* out, gmfg_error* error) {
    return Plain::loop(self, batch, error,
                       [=](const auto& loops) { loops.template legal<Function>(*pairs, out); });
  }

  template <auto Function>
  static gmfg_status derive(const void* self, const gmfg_batch* batch, void* out, gmfg_error* error) {
    return Plain::plain_loop(self, batch, error,
                             [=](const auto& loops) { loops.template derive<Function>(out); });
  }

  // Compares bytes, so a difference in padding can only cost speed.
  template <auto... Members>
  static gmfg_status numbers(const void* self, const void* other, double* out, int32_t* accepted,
                             gmfg_error* /*error*/) {
    const G& theirs = Instance<G>::of(other).plugin;
    G patched;
    std::memcpy(static_cast<void*>(&patched), &Instance<G>::of(self).plugin, sizeof patched);
    ((*out++ = patched.*Members = theirs.*Members), ...);
    *accepted = std::memcmp(static_cast<const void*>(&patched), static_cast<const void*>(&theirs),
                            sizeof patched) == 0
                    ? 1
                    : 0;
    return GMFG_OK;
  }
};

}  // namespace gmfg::detail
