// The types in which a game is written. A game is a struct with these const (or static) members:
//
//   int states(), int actions()
//   double reward(int state[, int action], ...)                   a model,
//   void transition(int state, int action, ..., Successors next)
//   Step step(int state, int action, Random& random, ...)         or a simulator, or both
//
// and, where it wants them:
//
//   static constexpr int default_horizon                          otherwise 50
//   void set_horizon(int horizon)                                 not const; 0 is stationary
//   double initial(int state, ...)                                otherwise uniform
//   double terminal_reward(int state, ...)
//   double feature(int state[, int action], ...)                  otherwise the whole state measure
//   std::array<double, K> features(int state[, int action], ...)  or a std::vector
//   std::string state_name(int), action_name(int)
//   double state_coordinate(int), action_coordinate(int)
//
// In place of `...` a function takes whichever of Neighbourhood, Time and Label it reads, in any order.
// What it does not take, it cannot depend on, and the host then computes it once. The initial law can read
// only the label, and a feature only the time and the label.
//
// If actions() gives an Interval, or a std::array of up to three, the actions are real numbers. The functions
// then take a `double` or an `Action<N>` in place of `int action`, and the game has no step().
//
// All else is declared in describe(), as gmfg/schema.hpp lists: outputs, legal actions or their bounds,
// layers, populations, a hook for each neighbourhood, parameters that vary, a stationary default and a floor
// plan.
#pragma once

#include <gmfg/random.hpp>

#include <array>
#include <cstddef>
#include <cstdint>

namespace gmfg {

// The features of the neighbourhood; by default near[x] is its mass m(x) on state x.
class Neighbourhood {
 public:
  static constexpr unsigned missing_layer = 1U << 30U;  // stands for the feature read, in `furthest`

  Neighbourhood(const double* first, size_t stride, unsigned features, unsigned& furthest,
                unsigned layers = 1)
      : first_(first), stride_(stride), last_(features - 1), layers_(layers), furthest_(&furthest) {}

  // Reading a feature that does not exist is an error, raised after the loop so that it still vectorises.
  double operator[](int feature) const {
    const auto index = static_cast<unsigned>(feature);
    reach(index);
    return first_[(index < last_ ? index : last_) * stride_];
  }

  // The same features through another graphon. Layer 0 is `graphon`, and the game's own follow in the order
  // in which it declares them.
  Neighbourhood layer(int number) const {
    const auto index = static_cast<unsigned>(number);
    reach(index < layers_ ? 0 : missing_layer);
    return {first_ + (index < layers_ ? index : 0) * (last_ + size_t{1}) * stride_, stride_, last_ + 1,
            *furthest_};
  }

 private:
  void reach(unsigned index) const { *furthest_ = index > *furthest_ ? index : *furthest_; }

  const double* first_;
  size_t stride_;
  unsigned last_, layers_;
  unsigned* furthest_;
};

struct Time {
  int value;
  operator int() const { return value; }
};

struct Label {
  double value;
  operator double() const { return value; }
  // Which of the game's `count` populations it belongs to.
  int population(int count) const { return static_cast<int>(value * count) - (value >= 1 ? 1 : 0); }
};

// Its ends belong to it, and may be infinite.
struct Interval {
  double low, high;
};

// A point of a box of intervals.
template <size_t Dimensions>
struct Action : std::array<double, Dimensions> {};

// A square of a floor plan.
struct Cell {
  int row, column, floor = 0;
};

struct Step {
  int next_state;
  double reward;
};

namespace detail {

// Takes a transition's successors, either to list them or to draw one. After inlining only one way remains.
struct Tally {
  bool drawing = false;

  int32_t* states = nullptr;
  double* probabilities = nullptr;
  size_t stride = 0;
  int capacity = 0, used = 0;

  double draw = 0, total = 0, least = 0;
  int drawn = -1;
};

}  // namespace detail

class Successors {
 public:
  explicit Successors(detail::Tally& tally) : tally_(&tally) {}

  // The probabilities must sum to 1. A state may be added more than once.
  void add(int state, double probability) const {
    detail::Tally& tally = *tally_;
    if (tally.drawing) {
      const double before = tally.total;
      tally.total += probability;
      tally.least = probability < tally.least ? probability : tally.least;
      tally.drawn = (probability > 0 ? before : 2.0) <= tally.draw ? state : tally.drawn;
      return;
    }
    if (tally.used < tally.capacity) {
      tally.states[static_cast<size_t>(tally.used) * tally.stride] = state;
      tally.probabilities[static_cast<size_t>(tally.used) * tally.stride] = probability;
    }
    ++tally.used;
  }

 private:
  detail::Tally* tally_;
};

}  // namespace gmfg
