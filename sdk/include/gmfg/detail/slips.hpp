// Checks the signatures of a plugin's members before anything calls them, so that a slip gets one sentence
// from the compiler and no trail of template errors.
#pragma once

#include <gmfg/detail/arguments.hpp>
#include <gmfg/detail/description.hpp>
#include <gmfg/learner.hpp>

#include <concepts>

// Defines `NAME_fits`, which holds if the plugin lacks the member or meets the requirements.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define GMFG_MEMBER_FITS(member, sentence, ...)                                          \
  static constexpr bool member##_fits =                                                  \
      !requires { &P::member; } || requires(P& plugin, const P& fixed) { __VA_ARGS__; }; \
  static_assert(member##_fits, "gmfg: write " sentence);
// NOLINTEND(bugprone-macro-parentheses)

namespace gmfg::detail {

template <auto Function, class Result>
concept Returns = std::is_convertible_v<typename SignatureOf<Function>::Result, Result>;

// A function of a state, perhaps an action, and whatever it reads of the agent's place.
template <auto Function, size_t Leading, class... Extra>
concept ReadsPlace = SignatureOf<Function>::template accepts<Leading, int, Neighbourhood, Time, Label,
                                                             DerivedOfLane, Extra...>();
template <auto Function, class... Extra>
concept OfPair = ReadsPlace<Function, SignatureOf<Function>::pair_indices, Extra...>;
template <auto Function>
concept OfAgent =
    SignatureOf<Function>::template accepts<SignatureOf<Function>::feature_indices, int, Time, Label>();

template <class T>
constexpr size_t intervals_in = std::is_same_v<T, Interval> ? 1 : 0;
template <size_t Count>
constexpr size_t intervals_in<std::array<Interval, Count>> = Count;

// 0 if its actions are finite.
template <class G>
constexpr size_t dimensions_of() {
  if constexpr (requires(G& game) { game.actions(); })
    return intervals_in<std::remove_cvref_t<decltype(std::declval<G&>().actions())>>;
  return 0;
}
template <class G>
using ActionOf =
    std::conditional_t<dimensions_of<G>() == 0, int,
                       std::conditional_t<dimensions_of<G>() == 1, double, Action<dimensions_of<G>()>>>;

// How many of the state and the action it takes.
template <class G, auto Function>
constexpr size_t leading() {
  using Own = SignatureOf<Function>;
  return dimensions_of<G>() == 0 ? Own::pair_indices : std::min<size_t>(Own::indices, 1) + Own::real_actions;
}

// Stands for the state and for the action, so an `int` never takes a real action.
template <class G>
struct StateOrAction {
  template <class Taken>
    requires std::is_integral_v<Taken> || std::is_same_v<Taken, ActionOf<G>>
  operator Taken() const;
};
template <class G, auto Function, class... Offered>
concept TakesChoice =
    SignatureOf<Function>::template accepts<leading<G, Function>(), StateOrAction<G>, Offered...>() &&
    (dimensions_of<G>() == 0 || SignatureOf<Function>::indices == 1);
template <class G, auto Function, class... Extra>
concept OfChoice = TakesChoice<G, Function, Neighbourhood, Time, Label, DerivedOfLane, Extra...>;
template <class G, auto Function, class... Extra>
concept IsModel = (dimensions_of<G>() == 0 && OfPair<Function, Extra...>) ||
                  (dimensions_of<G>() > 0 && OfChoice<G, Function, Extra...>);
template <class G, auto Function>
concept IsFeature = (dimensions_of<G>() == 0 && OfAgent<Function>) ||
                    (dimensions_of<G>() > 0 && TakesChoice<G, Function, Time, Label>);

template <class P>
struct CommonSlips {
  static constexpr bool describes = requires(Schema<P>& schema) { P::describe(schema); };
  static_assert(describes, "gmfg: write `static void describe(gmfg::Schema<YourPlugin>& s)`");
  GMFG_MEMBER_FITS(
      setup, "`void setup()` or `void setup(const gmfg::Host&)`",
      requires requires { plugin.setup(); } || requires(Host& host) { plugin.setup(host); })
  static constexpr bool none = describes && setup_fits;
};

template <class P>
struct GameSlips {
  static constexpr bool has_reward = requires { &P::reward; };
  static constexpr bool whole =
      has_reward == requires { &P::transition; } && (has_reward || requires { &P::step; });
  static_assert(whole,
                "gmfg: a game needs reward() and transition(), or step(); none may be private, overloaded or "
                "a template");
  static constexpr bool is_continuous = dimensions_of<P>() > 0;
  static constexpr bool has_actions =
      is_continuous ? dimensions_of<P>() <= GMFG_MOST_DIMENSIONS && has_reward && !requires { &P::step; }
                    : requires(P& plugin) {
                        { plugin.actions() } -> std::convertible_to<int>;
                      };
  static_assert(has_actions,
                "gmfg: write `int actions() const`; or let it give a gmfg::Interval or a std::array of up to "
                "three, in a game without step()");
  static constexpr bool one_kind_of_feature = !(requires { &P::feature; } && requires { &P::features; });
  static_assert(one_kind_of_feature, "gmfg: give feature() or features(), not both");

  GMFG_MEMBER_FITS(states, "`int states() const`", {fixed.states()}->std::convertible_to<int>)
  GMFG_MEMBER_FITS(
      reward,
      "`double reward(int state[, int action], ...) const`, where ... is any of "
      "gmfg::Neighbourhood, gmfg::Time and gmfg::Label; a real action is a double or a gmfg::Action<N>",
      requires IsModel<P, &P::reward>&& Returns<&P::reward, double>)
  GMFG_MEMBER_FITS(
      transition,
      "`void transition(int state, int action, ..., gmfg::Successors next) const`, where ... is any of "
      "gmfg::Neighbourhood, gmfg::Time and gmfg::Label",
      requires IsModel<P, &P::transition, Successors>&&
          SignatureOf<&P::transition>::template takes<Successors>)
  GMFG_MEMBER_FITS(step,
                   "`gmfg::Step step(int state, int action, gmfg::Random& random, ...) const`, with the & "
                   "after gmfg::Random",
                   requires OfPair<&P::step, Random>&& Returns<&P::step, Step>)
  GMFG_MEMBER_FITS(
      terminal_reward,
      "`double terminal_reward(int state, ...) const`, without an action, for nobody acts at the end",
      requires ReadsPlace<&P::terminal_reward, 1>&& Returns<&P::terminal_reward, double>)
  GMFG_MEMBER_FITS(initial, "`double initial(int state[, gmfg::Label]) const`",
                   requires SignatureOf<&P::initial>::template accepts<1, int, Label>() &&
                       Returns<&P::initial, double>)
  GMFG_MEMBER_FITS(feature, "`double feature(int state[, int action][, gmfg::Time][, gmfg::Label]) const`",
                   requires IsFeature<P, &P::feature>&&
                       std::is_constructible_v<double, typename SignatureOf<&P::feature>::Result>)
  GMFG_MEMBER_FITS(
      features,
      "`std::array<double, K> features(int state[, int action][, gmfg::Time][, gmfg::Label]) const`",
      requires IsFeature<P, &P::features>&& requires(typename SignatureOf<&P::features>::Result values) {
        values.size();
      })
  GMFG_MEMBER_FITS(state_name, "`std::string state_name(int state) const`",
                   {fixed.state_name(0)}->std::convertible_to<std::string_view>)
  GMFG_MEMBER_FITS(action_name, "`std::string action_name(int action) const`",
                   {fixed.action_name(0)}->std::convertible_to<std::string_view>)
  GMFG_MEMBER_FITS(state_coordinate, "`double state_coordinate(int state) const`",
                   {fixed.state_coordinate(0)}->std::convertible_to<double>)
  GMFG_MEMBER_FITS(action_coordinate, "`double action_coordinate(int action) const`",
                   {fixed.action_coordinate(0)}->std::convertible_to<double>)
  GMFG_MEMBER_FITS(set_horizon, "`void set_horizon(int horizon)`", plugin.set_horizon(0))
  GMFG_MEMBER_FITS(default_horizon, "`static constexpr int default_horizon = 50;`",
                   typename std::bool_constant<(P::default_horizon > 0)>)

  static constexpr bool none = CommonSlips<P>::none && whole && has_actions && one_kind_of_feature &&
                               states_fits && reward_fits && transition_fits && step_fits &&
                               terminal_reward_fits && initial_fits && feature_fits && features_fits &&
                               state_name_fits && action_name_fits && state_coordinate_fits &&
                               action_coordinate_fits && set_horizon_fits && default_horizon_fits;
};

template <class P>
struct GraphonSlips {
  GMFG_MEMBER_FITS(weight, "`double weight(double u, double v[, gmfg::Time]) const`",
                   requires SignatureOf<&P::weight>::template accepts<2, double, Time>() &&
                       Returns<&P::weight, double>)
  GMFG_MEMBER_FITS(integral, "`double integral(double u, double from, double to[, gmfg::Time]) const`",
                   requires SignatureOf<&P::integral>::template accepts<3, double, Time>() &&
                       Returns<&P::integral, double>)
  static constexpr bool none = CommonSlips<P>::none && weight_fits && integral_fits;
};

template <class P>
struct LearnerSlips {
  static constexpr bool whole =
      requires(P& plugin, const P& fixed, Run (*run)(), Iteration& iteration, Archive& archive) {
        { fixed.needs(Sizes()) } -> std::convertible_to<Needs>;
        plugin.start(run());
        plugin.iterate(run(), iteration);
        plugin.state(archive);
      };
  static_assert(
      whole,
      "gmfg: a learner needs `gmfg::Needs needs(const gmfg::Sizes&) const`, `void start(const gmfg::Run&)`, "
      "`void iterate(const gmfg::Run&, gmfg::Iteration&)` and `void state(gmfg::Archive&)`");
  static constexpr bool none = CommonSlips<P>::none && whole;
};

}  // namespace gmfg::detail
