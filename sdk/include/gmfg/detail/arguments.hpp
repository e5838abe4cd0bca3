// Calls an author's function with the arguments that its signature asks for.
#pragma once

#include <gmfg/abi.h>
#include <gmfg/game.hpp>

#include <algorithm>
#include <tuple>
#include <type_traits>
#include <utility>

namespace gmfg::detail {

template <class T, class... Types>
constexpr bool one_of = (std::is_same_v<T, Types> || ...);

template <class T>
constexpr bool is_real_action = std::is_floating_point_v<T> || one_of<T, Action<1>, Action<2>, Action<3>>;

// Any plain struct that is not the SDK's own stands for what the game's hook derives from the neighbourhood.
template <class T>
constexpr bool is_derived = std::is_class_v<T> && std::is_trivially_copyable_v<T> && !is_real_action<T> &&
                            !one_of<T, Neighbourhood, Time, Label, Successors, Random>;

struct DerivedOfLane {
  const void* all;
  size_t lane;
};

// An address for each type, by which two signatures can be compared at run time.
template <class T>
inline char type_tag = 0;

// The first `Leading` parameters take numbers by their place, and the others are picked by their type.
template <bool Const, class Returned, class... Parameters>
struct Signature {
  using Result = std::remove_cvref_t<Returned>;
  template <size_t Index>
  using Parameter = std::tuple_element_t<Index, std::tuple<Parameters...>>;
  template <class Wanted>
  static constexpr bool takes = one_of<Wanted, std::remove_cvref_t<Parameters>...>;

  static constexpr bool is_const = Const;
  static constexpr size_t arity = sizeof...(Parameters);
  static constexpr size_t indices =
      (0 + ... + std::is_integral_v<std::remove_cvref_t<Parameters>>);  // state and action
  static constexpr size_t real_actions = (0 + ... + is_real_action<std::remove_cvref_t<Parameters>>);
  static constexpr size_t pair_indices = std::min<size_t>(indices, 2);
  static constexpr size_t feature_indices = std::min<size_t>(arity - takes<Time> - takes<Label>, 2);
  static constexpr size_t derived = (0 + ... + is_derived<std::remove_cvref_t<Parameters>>);
  static constexpr uint32_t ignores = (takes<Time> ? 0 : GMFG_IGNORES_TIME) |
                                      (takes<Label> ? 0 : GMFG_IGNORES_LABEL) |
                                      (takes<Neighbourhood> ? 0 : GMFG_IGNORES_NEIGHBOURHOOD);

  // Null unless it takes what a hook derives.
  static const void* derived_tag() {
    const void* tag = nullptr;
    ((tag = is_derived<std::remove_cvref_t<Parameters>> ? &type_tag<std::remove_cvref_t<Parameters>> : tag),
     ...);
    return tag;
  }

  // Whether `invoke` can call it with these leading numbers and these types on offer.
  template <size_t Leading, class Number, class... Offered>
  static constexpr bool accepts() {
    return []<size_t... Index>(std::index_sequence<Index...>) {
      return Const && (fits<(Index < Leading), Parameter<Index>, Number, Offered...>() && ...);
    }(std::make_index_sequence<arity>{});
  }

  template <size_t Index, size_t Leading, class Offer>
  static decltype(auto) argument(Offer& offer) {
    using Wanted = std::remove_cvref_t<Parameter<Index>>;
    if constexpr (Index < Leading) {
      return std::get<Index>(offer);
    } else if constexpr (is_derived<Wanted>) {
      const DerivedOfLane own = std::get<DerivedOfLane&>(offer);
      return static_cast<const Wanted*>(own.all)[own.lane];
    } else {
      return std::get<Wanted&>(offer);
    }
  }

 private:
  template <bool Leads, class Taken, class Number, class... Offered>
  static constexpr bool fits() {
    using Wanted = std::remove_cvref_t<Taken>;
    if (Leads) return std::is_convertible_v<Number&, Taken>;
    if (is_derived<Wanted>)
      return one_of<DerivedOfLane, Offered...> && derived == 1 && std::is_convertible_v<const Wanted&, Taken>;
    if (std::is_same_v<Wanted, Random> && !std::is_same_v<Taken, Random&>) return false;
    return one_of<Wanted, Offered...> && std::is_convertible_v<Wanted&, Taken>;
  }
};

template <class Result, class Owner, class... Parameters>
Signature<true, Result, Parameters...> signature(Result (Owner::*)(Parameters...) const);
template <class Result, class... Parameters>
Signature<true, Result, Parameters...> signature(Result (*)(Parameters...));
template <class Result, class Owner, class... Parameters>
Signature<false, Result, Parameters...> signature(Result (Owner::*)(Parameters...));
Signature<false, void> signature(...);  // of what is no function

template <auto Function>
using SignatureOf = decltype(signature(Function));

// GCC warns about the path that it would take for a virtual function, which it never takes here.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wstrict-aliasing"
template <auto Function, size_t Leading, class Owner, class... Offered>
auto invoke(const Owner& owner, Offered&&... offered) {
  using Wanted = SignatureOf<Function>;
  static_assert(Wanted::is_const, "this function runs on many threads at once, so it must be const");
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
