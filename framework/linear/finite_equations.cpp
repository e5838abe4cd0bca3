#include "linear/finite_equations.hpp"

#include <gmfg/policy.hpp>

namespace gmfg::core {

FiniteEquations::FiniteEquations(Engine& engine, TangentSweeps& sweeps, DirectSolver& solver,
                                 const Answer& start, double reward_scale)
    : engine_(engine),
      sweeps_(sweeps),
      solver_(solver),
      reward_scale_(reward_scale),
      own_damping_(own_damping(engine, reward_scale)),
      start_(engine.sizes().neighbourhood_size()),
      response_{Field(engine.sizes().policy()), Field(engine.sizes().population())},
      values_(engine.sizes().population()),
      room_(engine.sizes()) {
  engine.neighbourhood(start.population, start.policy, start_);
  if (engine.soft_operator) shown_q_ = best_ = response_.policy;
}

// An operator's own temperature is not known, so it counts as a low one.
double FiniteEquations::own_damping(const Engine& engine, double reward_scale) {
  constexpr double low_temperature = 1e-3;
  return engine.soft_operator ? low_temperature * reward_scale : engine.regularisation.entropy;
}

void FiniteEquations::respond_by_operator() {
  const Sweeps::Scope scope(engine_.sweeps(), {.marks = true, .first_values = first_values_});
  engine_.sweeps().backward({.neighbourhood = neighbourhood_, .values = values_},
                            [&, share = shrinkage()](const Place& at, Tile<const double> q) {
                              const Tile<double> shown = shown_q_.tile(at.block, at.time);
                              for (size_t i = 0; i < q.size(); ++i)
                                shown[i] = q[i] > illegal ? share * q[i] : illegal;
                              engine_.soft_operator(shown, response_.policy.tile(at.block, at.time).data);
                              kernels().softmax(q.actions, q.columns(), q.data, 1e-300,
                                                best_.tile(at.block, at.time).data);
                            });
}

// A stationary epidemic that a hot policy would end must still be there for the colder ones that let it last.
// So agents restart from the initial law, with a chance that fades with the damping.
void FiniteEquations::residual(Input neighbourhood, double damping, Output out) try {
  constexpr double greatest_restart = 0.1;
  if (!kernels().all_finite(neighbourhood.data(), neighbourhood.size()) || !(damping >= 0) ||
      !(damping + own_damping_ > 0))
    throw std::invalid_argument(
        "the equations need a finite neighbourhood, and a damping or an entropy above 0");
  const bool stationary = engine_.sizes().stationary();
  neighbourhood_.assign(neighbourhood.begin(), neighbourhood.end());
  damping_ = damping;
  restart_ = stationary && engine_.process().moves_read_neighbourhood()
                 ? greatest_restart * damping / (damping + reward_scale_)
                 : 0;
  is_linearised_ = false;
  if (engine_.soft_operator) {
    respond_by_operator();
  } else {
    const Sweeps::Scope scope(engine_.sweeps(), {true, &engine_.regularisation, damping, first_values_});
    engine_.sweeps().backward(
        {.neighbourhood = neighbourhood_, .response = response_.policy, .values = values_}, {});
  }
  if (stationary) first_values_ = values_;
  engine_.sweeps().forward(
      {response_.policy, response_.population, out, stationary ? Input(neighbourhood_) : Input(), restart_},
      {}, {});
  kernels().add_multiple(neighbourhood_.data(), -1, out.size(), out.data());
} catch (...) {
  neighbourhood_.clear();
  throw;
}

const Answer& FiniteEquations::response() const {
  if (neighbourhood_.empty()) throw std::invalid_argument("the equations need a residual first");
  return response_;
}

void FiniteEquations::linearise() {
  if (is_linearised_) return;
  sweeps_.linearise({neighbourhood_, response().policy, values_, response_.population, restart_},
                    best_.empty() ? FieldView() : best_.view());
  is_linearised_ = true;
}

void FiniteEquations::change_of_softmax(const Place& at, Tile<const double> change_of_q,
                                        Tile<double> change) {
  const double* policy = response_.policy.tile(at.block, at.time).data;
  const size_t columns = change.columns();
  const double inverse = 1 / (own_damping_ + damping_);
  double* means = room_[at].data;
  kernels().average(change.actions, columns, change_of_q.data, policy, means);
  for (size_t row = 0; row < change.size(); row += columns) {
    for (size_t column = 0; column < columns; ++column)
      change[row + column] = inverse * policy[row + column] * (change_of_q[row + column] - means[column]);
  }
}

// By a forward difference, so that any operator serves.
void FiniteEquations::change_of_operator(const Place& at, Tile<const double> change_of_q,
                                         Tile<double> change) {
  constexpr double share_of_scale = 1e-8;
  const Tile<const double> shown = shown_q_.tile(at.block, at.time),
                           policy = response_.policy.tile(at.block, at.time);
  const Tile<double> moved = room_[at];
  double length = 0;
  for (size_t i = 0; i < shown.size(); ++i)
    length = std::max(length, shown[i] > illegal ? std::abs(change_of_q[i]) : 0);
  const double step = share_of_scale * reward_scale_ / length;
  if (!std::isfinite(step)) return static_cast<void>(std::ranges::fill(change, 0));
  for (size_t i = 0; i < shown.size(); ++i) moved[i] = shown[i] + step * change_of_q[i];
  engine_.soft_operator(moved, change.data);
  const double factor = shrinkage() / step;
  for (size_t i = 0; i < shown.size(); ++i) change[i] = factor * (change[i] - policy[i]);
}

PolicySlope FiniteEquations::policy_slope() {
  return std::bind_front(
      engine_.soft_operator ? &FiniteEquations::change_of_operator : &FiniteEquations::change_of_softmax,
      this);
}

void FiniteEquations::product(Input direction, Output out) {
  linearise();
  if (change_.empty()) change_ = Field(engine_.sizes().policy());
  sweeps_.sweep({direction, change_, out},
                [&, respond = policy_slope()](const Place& at, Tile<const double> q) {
                  respond(at, q, change_.tile(at.block, at.time));
                });
  kernels().add_multiple(direction.data(), -1, out.size(), out.data());
}

void FiniteEquations::transposed_product(Input /*weights*/, Output /*out*/) {
  throw std::invalid_argument("the equations of a game with finite actions have no transposed product");
}

int FiniteEquations::factor(Input diagonal) {
  linearise();
  return solver_.factor(sweeps_, policy_slope(), diagonal);
}

}  // namespace gmfg::core
