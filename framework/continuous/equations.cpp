#include "continuous/equations.hpp"

#include "continuous/flow.hpp"

namespace gmfg::core {

EquilibriumEquations::EquilibriumEquations(Engine& engine, std::shared_ptr<const Certificate> start,
                                           FieldView population)
    : engine_(engine),
      start_(std::move(start)),
      least_(engine.sizes().neighbourhood_size(), -HUGE_VAL),
      point_{start_->best, Field(population), {}, Numbers(least_.size())},
      trial_(point_) {
  if (!engine.coupling().features().has_tables()) return;
  Numbers greatest(least_.size());
  engine.coupling().range(least_, greatest);
  for (double& least : least_) least = least >= 0 ? 0 : -HUGE_VAL;
}

// The population moves in its own neighbourhood where it can, which leaves the equations only what the agents
// foresee. But the bounds must stay those that the response had.
void EquilibriumEquations::evaluate(Evaluation& at) {
  Numbers felt = at.neighbourhood;
  for (size_t i = 0; i < felt.size(); ++i) felt[i] = std::max(felt[i], least_[i]);
  respond(engine_, felt, {damping_, &start_->policy}, at.response);
  follow(engine_, at.response.mixture(), felt,
         ignores(engine_.problem().game().bounds_ignore(), GMFG_IGNORES_NEIGHBOURHOOD), at.population,
         at.image);
}

void EquilibriumEquations::residual(Input neighbourhood, double damping, Output out) {
  if (!kernels().all_finite(neighbourhood.data(), neighbourhood.size()) || !(damping >= 0))
    throw std::invalid_argument(
        "the equations need a finite neighbourhood, and a damping that is not negative");
  damping_ = damping;
  trial_ = point_;  // which stays whole if the game fails here
  if (point_.neighbourhood.empty() && damping > 0) trial_.response.points = start_->policy.points;
  trial_.neighbourhood.assign(neighbourhood.begin(), neighbourhood.end());
  evaluate(trial_);
  std::swap(point_, trial_);
  for (size_t i = 0; i < out.size(); ++i) out[i] = point_.image[i] - neighbourhood[i];
}

// By a forward difference. A response is right to about 1e-10, so the step leaves four digits.
void EquilibriumEquations::product(Input direction, Output out) {
  constexpr double relative_step = 1e-6;
  if (point_.neighbourhood.empty()) throw std::invalid_argument("a product needs a residual first");
  double size = 0, length = 0;
  for (size_t i = 0; i < out.size(); ++i) {
    size = std::max({size, std::abs(point_.neighbourhood[i]),
                     std::abs(point_.image[i] - point_.neighbourhood[i]) * 1e-3});
    length = std::max(length, std::abs(direction[i]));
  }
  const double step = length > 0 ? relative_step * (size > 0 ? size : 1) / length : 1;
  trial_ = point_;
  for (size_t i = 0; i < out.size(); ++i) trial_.neighbourhood[i] += step * direction[i];
  evaluate(trial_);
  for (size_t i = 0; i < out.size(); ++i) out[i] = (trial_.image[i] - point_.image[i]) / step - direction[i];
}

}  // namespace gmfg::core
