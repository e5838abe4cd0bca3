#include "continuous/equations.hpp"

#include "continuous/flow.hpp"
#include "continuous/prices.hpp"
#include "passes/sparse_chain.hpp"

namespace gmfg::core {

namespace {

// With more, the slopes cost more than running the passes again for each product.
constexpr size_t most_colours_for_slopes = 24;

double largest_size(Input numbers) {
  double found = 0;
  for (const double number : numbers) found = std::max(found, std::abs(number));
  return found;
}

// A maximum that vanishes in one neighbourhood is back in another. So the states with several climb anew from
// the first ones.
void return_to_peaks(const Choices& first, Choices& choices) {
  Choices own = first;
  for (size_t cell = 0; cell < own.rows(); ++cell) {
    if (own.starts[cell + 1] == own.starts[cell] + 1)
      std::copy_n(choices.agents.action(choices.starts[cell]), own.agents.dimensions,
                  own.agents.action(own.starts[cell]));
  }
  choices = std::move(own);
}

}  // namespace

ContinuousEquations::ContinuousEquations(Engine& engine, std::shared_ptr<const Certificate> start,
                                         FieldView population)
    : engine_(engine),
      start_(std::move(start)),
      ranges_(engine),
      point_{start_->best, CellField(population), {}, Numbers(engine.sizes().neighbourhood_size())} {
  Numbers features = start_->neighbourhood;
  double price = 0;
  engine.for_prices(features, [&](Output prices) {
    price = std::max(price, largest_size(prices)), std::ranges::fill(prices, 0);
  });
  if (price > 0) price_unit_ = price / std::max(largest_size(features), least_size());
  if (!engine.problem().social()) dependence_ = ranges_.dependence(most_colours_for_slopes);
}

double ContinuousEquations::relative_distance(Input first, Input second) const {
  double distance = 0;
  for (size_t i = 0; i < first.size(); ++i) distance = std::max(distance, std::abs(first[i] - second[i]));
  return distance / std::max({largest_size(first), largest_size(second), least_size(), 1e-300});
}

void ContinuousEquations::scale_prices(Output neighbourhood, double factor) const {
  engine_.for_prices(neighbourhood, [&](Output prices) {
    for (double& price : prices) price *= factor;
  });
}

Numbers ContinuousEquations::start() const {
  Numbers neighbourhood = start_->neighbourhood;
  scale_prices(neighbourhood, 1 / price_unit_);
  return neighbourhood;
}

Numbers ContinuousEquations::felt(Input neighbourhood) const {
  Numbers own(neighbourhood.size());
  for (size_t i = 0; i < own.size(); ++i) own[i] = std::max(neighbourhood[i], ranges_.least()[i]);
  scale_prices(own, price_unit_);
  return own;
}

Numbers ContinuousEquations::effective(Input direction) const {
  Numbers own(direction.size());
  for (size_t i = 0; i < own.size(); ++i)
    own[i] = point_.neighbourhood[i] >= ranges_.least()[i] ? direction[i] : 0;
  return own;
}

// The population moves in its own neighbourhood where it can, which leaves the equations only what the agents
// foresee.
void ContinuousEquations::evaluate(Evaluation& at, double accuracy, double step) {
  constexpr double roughest_drift = 1e-5;
  const Numbers given = felt(at.neighbourhood);
  respond(engine_, given, {damping_, &start_->policy}, accuracy, at.response, step);
  follow(engine_, at.response.policy, given,
         accuracy > exact_change ? std::min(accuracy, roughest_drift) : exact_drift, at.population, at.image);
  if (!engine_.problem().social()) return;
  Numbers priced = can_move_in_own_neighbourhood(engine_) ? at.image : given;
  static_cast<void>(
      add_prices(engine_, ranges_, at.response.policy, at.population, priced));  // the certificate tells
  engine_.for_prices(priced, [&](Output prices) {
    std::ranges::copy(prices, at.image.begin() + (prices.data() - priced.data()));
  });
  scale_prices(at.image, 1 / price_unit_);
}

// Far from a root the response need not be exact. It is kept well ahead of the residual, which a Newton step
// squares.
void ContinuousEquations::residual(Input neighbourhood, double damping, Output out) {
  constexpr double lead = 1e-4, roughest = 5e-3;
  constexpr double longest_predicted = 0.3;
  constexpr double small_step = 2e-4, fast_fall = 1e-2;  // after such a step the Jacobian is kept
  if (!kernels().all_finite(neighbourhood.data(), neighbourhood.size()) || !(damping >= 0))
    throw std::invalid_argument(
        "the equations need a finite neighbourhood, and a damping that is not negative");
  const auto accuracy_for = [&](double residual) {
    return dependence_
               ? std::clamp(std::max(lead * residual,
                                     engine_.sizes().stationary() ? roughest * std::pow(residual, 4) : 0),
                            exact_change, roughest)
               : exact_change;
  };
  Evaluation trial = point_;  // which stays whole if the game fails here
  const double step =
      point_.neighbourhood.empty() ? 0 : relative_distance(neighbourhood, point_.neighbourhood);
  if (jacobian_ && step <= longest_predicted &&
      (engine_.sizes().stationary() || Windows(engine_).acting() < engine_.sizes().horizon)) {
    Numbers change = felt(neighbourhood);
    kernels().add_multiple(felt(point_.neighbourhood).data(), -1, change.size(), change.data());
    Numbers& values = trial.response.values.numbers();
    kernels().add_multiple(jacobian_->change_of_values(change).numbers().data(), 1, values.size(),
                           values.data());
  }
  if (damping != damping_) jacobian_.reset();
  const AllChoices& first = damping > 0 ? start_->policy : start_->best.policy;
  for (size_t index = 0; index < first.size(); ++index) {
    Choices& own = trial.response.policy[index];
    if ((damping > 0) != (damping_ > 0)) own = first[index];
    if (first[index].weights.size() > first[index].rows() && step > small_step)
      return_to_peaks(first[index], own);
  }
  damping_ = damping;
  trial.neighbourhood.assign(neighbourhood.begin(), neighbourhood.end());
  for (double accuracy = accuracy_for(engine_.sizes().stationary() ? 2 * std::min(step, 2 * step * step)
                                                                   : step * step / 4),
              moved = step;
       ; moved = 0, accuracy = accuracy_for(relative_distance(trial.image, neighbourhood))) {
    evaluate(trial, accuracy, moved);
    if (accuracy <= 10 * accuracy_for(relative_distance(trial.image, neighbourhood))) break;
  }
  const bool slopes_hold = step <= small_step && !point_.neighbourhood.empty() &&
                           relative_distance(trial.image, neighbourhood) <=
                               fast_fall * relative_distance(point_.image, point_.neighbourhood);
  if (!slopes_hold) jacobian_.reset();
  point_ = std::move(trial);
  for (size_t i = 0; i < out.size(); ++i) out[i] = point_.image[i] - neighbourhood[i];
}

void ContinuousEquations::require_point() const {
  if (point_.neighbourhood.empty()) throw std::invalid_argument("a product needs a residual first");
}

ResponseJacobian& ContinuousEquations::jacobian() {
  if (jacobian_) return *jacobian_;
  const Numbers given = felt(point_.neighbourhood);
  const Game& game = engine_.problem().game();
  const Dependence all = dependence_ ? Dependence() : full_dependence(game.states(), game.features());
  return jacobian_.emplace(
      engine_, ResponsePoint{point_.response,
                             {damping_, &start_->policy},
                             point_.population,
                             given,
                             can_move_in_own_neighbourhood(engine_) ? Input(point_.image) : Input(),
                             ranges_,
                             dependence_ ? *dependence_ : all});
}

// A response is right to about 1e-10, so the step of a forward difference leaves four digits.
void ContinuousEquations::difference(Input direction, Output out) {
  constexpr double share_of_size = 1e-6;
  const double size = std::max(
                   {largest_size(point_.neighbourhood), 1e-3 * largest_size(point_.image), least_size()}),
               length = largest_size(direction);
  const double step = length > 0 && size > 0 ? share_of_size * size / length : share_of_size;
  Evaluation trial = point_;
  kernels().add_multiple(direction.data(), step, out.size(), trial.neighbourhood.data());
  evaluate(trial, exact_change, 0);
  for (size_t i = 0; i < out.size(); ++i) out[i] = (trial.image[i] - point_.image[i]) / step;
}

// A dependence that was found by trying may have missed something, which the first product then shows.
void ContinuousEquations::product(Input direction, Output out) {
  constexpr double most_unexplained = 0.1;
  require_point();
  dependence_ || jacobian_ ? jacobian().product(effective(direction), out) : difference(direction, out);
  if (dependence_ && !dependence_->certain && !std::exchange(is_dependence_tried_, true)) {
    Numbers small(out.size()), linear(out.size()), truth(out.size());
    for (size_t i = 0; i < small.size(); ++i)
      small[i] = point_.neighbourhood[i] * std::cos(static_cast<double>(i));
    jacobian().product(effective(small), linear);
    difference(small, truth);
    if (relative_distance(linear, truth) > most_unexplained)
      dependence_.reset(), jacobian_.reset(), difference(direction, out);
  }
  kernels().add_multiple(direction.data(), -1, out.size(), out.data());
}

void ContinuousEquations::transposed_product(Input weights, Output out) {
  require_point();
  if (engine_.problem().social())
    throw std::invalid_argument("the planner's equations have no transposed product");
  jacobian().transposed_product(weights, out);
  std::ranges::transform(effective(out), weights, out.begin(), std::minus());
}

}  // namespace gmfg::core
