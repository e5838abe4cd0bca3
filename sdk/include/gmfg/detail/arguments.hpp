// Calls an author's function with the arguments that its signature asks for.
#pragma once

#include <gmfg/abi.h>
#include <gmfg/game.hpp>

#include <tuple>
#include <type_traits>
#include <utility>

namespace gmfg::detail {

template <class Wanted, class... Offered>
constexpr bool offers(std::tuple<Offered&...>* /*offer*/) {
  return (std::is_same_v<Wanted, Offered> || ...);
}

// The types after the first `Leading` parameters are picked from those on offer.
template <class... Parameters>
struct Signature {
  template <class Wanted>
  static constexpr bool takes = (std::is_same_v<std::remove_cvref_t<Parameters>, Wanted> || ...);

  static constexpr size_t arity = sizeof...(Parameters);
  static constexpr size_t indices =
      (0 + ... + std::is_integral_v<std::remove_cvref_t<Parameters>>);  // state and action
  static constexpr uint32_t ignores = (takes<Time> ? 0 : GMFG_IGNORES_TIME) |
                                      (takes<Label> ? 0 : GMFG_IGNORES_LABEL) |
                                      (takes<Neighbourhood> ? 0 : GMFG_IGNORES_NEIGHBOURHOOD);

  template <size_t Index, size_t Leading, class Offer>
  static decltype(auto) argument(Offer& offer) {
    if constexpr (Index < Leading) {
      return std::get<Index>(offer);
    } else {
      using Wanted = std::remove_cvref_t<std::tuple_element_t<Index, std::tuple<Parameters...>>>;
      static_assert(!std::is_arithmetic_v<Wanted>,
                    "one number too many: take the time as gmfg::Time and the label as gmfg::Label, and no "
                    "action where nobody acts");
      static_assert(std::is_arithmetic_v<Wanted> || offers<Wanted>(static_cast<Offer*>(nullptr)),
                    "this function cannot take that type: a feature takes only the state and the action, and "
                    "initial() only the state and gmfg::Label");
      static_assert(!std::is_same_v<Wanted, Random> || (std::is_same_v<Parameters, Random&> || ...),
                    "take gmfg::Random by reference");
      return std::get<Wanted&>(offer);
    }
  }
};

template <class Result, class Owner, class... Parameters>
Signature<Parameters...> signature(Result (Owner::*)(Parameters...) const);
template <class Result, class... Parameters>
Signature<Parameters...> signature(Result (*)(Parameters...));
template <class Result, class Owner, class... Parameters>
auto signature(Result (Owner::*)(Parameters...)) {
  static_assert(sizeof(Owner) == 0, "this function runs on many threads at once, so it must be const");
  return Signature<Parameters...>{};
}

template <auto Function>
using SignatureOf = decltype(signature(Function));

// GCC warns about the path that it would take for a virtual function, which it never takes here.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wstrict-aliasing"
template <auto Function, size_t Leading, class Owner, class... Offered>
auto invoke(const Owner& owner, Offered&&... offered) {
  using Wanted = SignatureOf<Function>;
  auto offer = std::tie(offered...);
  return [&]<size_t... Index>(std::index_sequence<Index...>) {
    if constexpr (std::is_member_function_pointer_v<decltype(Function)>) {
      return (owner.*Function)(Wanted::template argument<Index, Leading>(offer)...);
    } else {
      return Function(Wanted::template argument<Index, Leading>(offer)...);
    }
  }(std::make_index_sequence<Wanted::arity>{});
}

#pragma GCC diagnostic pop

}  // namespace gmfg::detail
