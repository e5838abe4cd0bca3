#include "continuous/equations.hpp"

#include "continuous/flow.hpp"
#include "continuous/prices.hpp"

namespace gmfg::core {

namespace {

// With more, each product runs the passes again, which then costs less than the slopes in all features.
constexpr size_t most_features_for_slopes = 8;

double largest_size(Input numbers) {
  double found = 0;
  for (const double number : numbers) found = std::max(found, std::abs(number));
  return found;
}

// As a share of the larger's size.
double relative_distance(Input first, Input second) {
  double distance = 0;
  for (size_t i = 0; i < first.size(); ++i) distance = std::max(distance, std::abs(first[i] - second[i]));
  return distance / std::max({largest_size(first), largest_size(second), 1e-300});
}

}  // namespace

EquilibriumEquations::EquilibriumEquations(Engine& engine, std::shared_ptr<const Certificate> start,
                                           FieldView population)
    : engine_(engine),
      start_(std::move(start)),
      least_(engine.sizes().neighbourhood_size(), -HUGE_VAL),
      point_{start_->best, CellField(population), {}, Numbers(least_.size())} {
  Numbers features = start_->neighbourhood;
  double price = 0;
  engine.for_prices(features, [&](Output prices) {
    price = std::max(price, largest_size(prices)), std::ranges::fill(prices, 0);
  });
  if (price > 0 && largest_size(features) > 0) price_unit_ = price / largest_size(features);
  if (!engine.features().has_tables()) return;
  Numbers greatest(least_.size());
  std::ranges::fill(least_, 0);
  engine.coupling().range(least_, greatest);
  for (double& least : least_) least = least >= 0 ? 0 : -HUGE_VAL;
  engine.for_prices(least_, [](Output prices) { std::ranges::fill(prices, -HUGE_VAL); });
}

void EquilibriumEquations::scale_prices(Output neighbourhood, double factor) const {
  engine_.for_prices(neighbourhood, [&](Output prices) {
    for (double& price : prices) price *= factor;
  });
}

Numbers EquilibriumEquations::start() const {
  Numbers neighbourhood = start_->neighbourhood;
  scale_prices(neighbourhood, 1 / price_unit_);
  return neighbourhood;
}

Numbers EquilibriumEquations::felt(Input neighbourhood) const {
  Numbers own(neighbourhood.size());
  for (size_t i = 0; i < own.size(); ++i) own[i] = std::max(neighbourhood[i], least_[i]);
  scale_prices(own, price_unit_);
  return own;
}

Numbers EquilibriumEquations::effective(Input direction) const {
  Numbers own(direction.size());
  for (size_t i = 0; i < own.size(); ++i) own[i] = point_.neighbourhood[i] >= least_[i] ? direction[i] : 0;
  return own;
}

// The population moves in its own neighbourhood where it can, which leaves the equations only what the agents
// foresee.
void EquilibriumEquations::evaluate(Evaluation& at, double accuracy) {
  const Numbers given = felt(at.neighbourhood);
  respond(engine_, given, {damping_, &start_->policy}, accuracy, at.response,
          accuracy > 1e-8 ? std::sqrt(accuracy / 1e-4) : 0);
  follow(engine_, at.response.policy, given, accuracy * exact_drift / exact_change, at.population, at.image);
  if (!engine_.problem().social()) return;
  Numbers priced = can_move_in_own_neighbourhood(engine_) ? at.image : given;
  static_cast<void>(add_prices(engine_, at.response.policy, at.population, priced));  // the certificate tells
  engine_.for_prices(priced, [&](Output prices) {
    std::ranges::copy(prices, at.image.begin() + (prices.data() - priced.data()));
  });
  scale_prices(at.image, 1 / price_unit_);
}

// Far from a root the response need not be exact. It is kept well ahead of the residual, which a Newton step
// squares.
void EquilibriumEquations::residual(Input neighbourhood, double damping, Output out) {
  constexpr double lead = 1e-4, roughest = 1e-4;
  constexpr double small_step = 2e-4, fast_fall = 1e-2;  // after such a step the Jacobian is kept
  if (!kernels().all_finite(neighbourhood.data(), neighbourhood.size()) || !(damping >= 0))
    throw std::invalid_argument(
        "the equations need a finite neighbourhood, and a damping that is not negative");
  const auto accuracy_for = [&](double residual) {
    return std::clamp(lead * residual, exact_change, has_slopes() ? roughest : exact_change);
  };
  Evaluation trial = point_;  // which stays whole if the game fails here
  const double step =
      point_.neighbourhood.empty() ? 0 : relative_distance(neighbourhood, point_.neighbourhood);
  if (jacobian_ && (engine_.sizes().stationary() || Windows(engine_).acting() < engine_.sizes().horizon)) {
    Numbers change = felt(neighbourhood);
    kernels().add_multiple(felt(point_.neighbourhood).data(), -1, change.size(), change.data());
    Numbers& values = trial.response.values.numbers();
    kernels().add_multiple(jacobian_->change_of_values(change).numbers().data(), 1, values.size(),
                           values.data());
  }
  if (damping != damping_) jacobian_.reset();
  if (damping > 0 && damping_ == 0) trial.response.policy = start_->policy;
  damping_ = damping;
  trial.neighbourhood.assign(neighbourhood.begin(), neighbourhood.end());
  for (double accuracy = accuracy_for(step * step);;
       accuracy = accuracy_for(relative_distance(trial.image, neighbourhood))) {
    evaluate(trial, accuracy);
    if (accuracy <= 10 * accuracy_for(relative_distance(trial.image, neighbourhood))) break;
  }
  const bool slopes_hold = step <= small_step && !point_.neighbourhood.empty() &&
                           relative_distance(trial.image, neighbourhood) <=
                               fast_fall * relative_distance(point_.image, point_.neighbourhood);
  if (!slopes_hold) jacobian_.reset();
  point_ = std::move(trial);
  if (getenv("TRACE"))
    fprintf(stderr, "residual damping %.2e z %.6g step %.2e res %.2e\n", damping, largest_size(neighbourhood),
            step, relative_distance(point_.image, neighbourhood));
  for (size_t i = 0; i < out.size(); ++i) out[i] = point_.image[i] - neighbourhood[i];
}

bool EquilibriumEquations::has_slopes() const {
  return !engine_.problem().social() && engine_.sizes().features <= most_features_for_slopes;
}

void EquilibriumEquations::require_point() const {
  if (point_.neighbourhood.empty()) throw std::invalid_argument("a product needs a residual first");
}

ResponseJacobian& EquilibriumEquations::jacobian() {
  if (jacobian_) return *jacobian_;
  const Numbers given = felt(point_.neighbourhood);
  return jacobian_.emplace(
      engine_, ResponsePoint{point_.response,
                             {damping_, &start_->policy},
                             point_.population,
                             given,
                             can_move_in_own_neighbourhood(engine_) ? Input(point_.image) : Input()});
}

// A response is right to about 1e-10, so the step of a forward difference leaves four digits.
void EquilibriumEquations::product(Input direction, Output out) {
  constexpr double relative_step = 1e-6;
  require_point();
  if (getenv("TRACE")) fprintf(stderr, ".");
  if (has_slopes() || jacobian_) {
    jacobian().product(effective(direction), out);
  } else {
    const double size = std::max(largest_size(point_.neighbourhood), 1e-3 * largest_size(point_.image)),
                 length = largest_size(direction);
    const double step = length > 0 ? relative_step * (size > 0 ? size : 1) / length : 1;
    Evaluation trial = point_;
    kernels().add_multiple(direction.data(), step, out.size(), trial.neighbourhood.data());
    evaluate(trial, exact_change);
    for (size_t i = 0; i < out.size(); ++i) out[i] = (trial.image[i] - point_.image[i]) / step;
  }
  kernels().add_multiple(direction.data(), -1, out.size(), out.data());
}

void EquilibriumEquations::transposed_product(Input weights, Output out) {
  require_point();
  if (engine_.problem().social())
    throw std::invalid_argument("the planner's equations have no transposed product");
  jacobian().transposed_product(weights, out);
  std::ranges::transform(effective(out), weights, out.begin(), std::minus());
}

}  // namespace gmfg::core
