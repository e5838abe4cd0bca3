// The ABI functions that run a game's batch loops.
#pragma once

#include <gmfg/detail/description.hpp>
#include <gmfg/detail/game_loops.hpp>

namespace gmfg::detail {

// Without `Varying`, each function hands a batch with numbers of its own to its twin that reads them.
template <class G, auto... Varying>
struct ModelExport {
  using Loops = GameLoops<G, Varying...>;

  static bool for_twin(const gmfg_batch* batch) {
    return sizeof...(Varying) == 0 && batch->size >= sizeof *batch && batch->own != nullptr;
  }
  static const GameDeclarations& declared() { return Description<G>::said().game; }

  template <class Body>
  static void with_loops(const void* self, const gmfg_batch* batch, const Body& body) {
    const Instance<G>& instance = Instance<G>::of(self);
    unsigned features = instance.features;
    if constexpr (requires { &G::feature; }) features = 1;  // as a constant, it costs the loops nothing
    const Loops loops(instance.plugin, *batch, features, instance.layers);
    body(loops);
    loops.finish();
  }

  template <class Body>
  static gmfg_status loop(const void* self, const gmfg_batch* batch, gmfg_error* error, const Body& body) {
    return guarded(error,
                   [&] { Instance<G>::of(self).host.vectorised([&] { with_loops(self, batch, body); }); });
  }
  // For what is too rare to be compiled three times.
  template <class Body>
  static gmfg_status plain_loop(const void* self, const gmfg_batch* batch, gmfg_error* error,
                                const Body& body) {
    return guarded(error, [&] { with_loops(self, batch, body); });
  }

  static gmfg_status rewards(const void* self, const gmfg_batch* batch, const gmfg_pairs* pairs, double* out,
                             gmfg_error* error) {
    if (for_twin(batch)) return declared().varied_model.rewards(self, batch, pairs, out, error);
    return loop(self, batch, error, [=](const Loops& loops) { loops.rewards(*pairs, out); });
  }

  static gmfg_status legal_rewards(const void* self, const gmfg_batch* batch, const gmfg_pair_list* pairs,
                                   const double* legal, double* out, gmfg_error* error) {
    if (for_twin(batch)) return declared().varied_legality.rewards(self, batch, pairs, legal, out, error);
    return loop(self, batch, error, [=](const Loops& loops) { loops.legal_rewards(*pairs, legal, out); });
  }

  // It is called for each pair, so the calls around its loop count.
  [[gnu::flatten]] static gmfg_status transitions(const void* self, const gmfg_batch* batch, int32_t state,
                                                  int32_t action, gmfg_successors* out, gmfg_error* error) {
    if (for_twin(batch)) return declared().varied_model.transitions(self, batch, state, action, out, error);
    return loop(self, batch, error, [=](const Loops& loops) { loops.transitions(state, action, *out); });
  }

  static gmfg_status terminal_rewards(const void* self, const gmfg_batch* batch, int32_t first,
                                      int32_t states, double* out, gmfg_error* error) {
    if (for_twin(batch))
      return declared().varied_model.terminal_rewards(self, batch, first, states, out, error);
    return plain_loop(self, batch, error,
                      [=](const Loops& loops) { loops.terminal_rewards(first, states, out); });
  }

  static gmfg_status step(const void* self, const gmfg_batch* batch, const gmfg_agents* agents,
                          gmfg_error* error) {
    if (for_twin(batch)) return declared().varied_simulator.step(self, batch, agents, error);
    const int horizon = Instance<G>::of(self).horizon;
    if (horizon != GMFG_STATIONARY && batch->time == horizon)
      return plain_loop(self, batch, error, [=](const Loops& loops) { loops.terminal_step(*agents); });
    return loop(self, batch, error, [=](const Loops& loops) { loops.step(*agents); });
  }

  static constexpr gmfg_model model() {
    return {sizeof(gmfg_model), rewards, transitions, terminal_rewards, nullptr};
  }
  static constexpr gmfg_simulator simulator() { return {sizeof(gmfg_simulator), step}; }
};

}  // namespace gmfg::detail
