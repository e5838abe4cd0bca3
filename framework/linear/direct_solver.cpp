// At one time, x is the change of the neighbourhood that agents answer, m that of the population, and v that
// of the next values. With c the diagonal and r the right side, the induced neighbourhood changes by c x - r:
//
//   the values         A_x x + A_v v
//   the next m         K m + B_x x + B_v v + G (c x - r)
//   c x - r          = F_m m + F_x x + F_v v
//
// If v = X (the next m) + a constant, then v = Y w + a constant, for w = K m + (B_x + G c) x and
// Y = (1 - X B_v)^-1 X. That makes x = U m + a constant, and gives the X of this time.
#include "linear/direct_solver.hpp"

#include "linear/costs.hpp"
#include "linear/step_slopes.hpp"
#include "support/memory.hpp"

namespace gmfg::core {

struct DirectSolver::Step {
  StepSlopes slopes;
  SlopeMatrix moves;   // B_x + G c
  DenseMatrix ahead;   // Y
  DenseVector scales;  // c
  // Of what multiplies x, unless that is only c: as it is where no feature reads the action.
  std::optional<DenseFactors> answered;

  DenseVector answer(const DenseVector& right) const {
    return answered ? answered->solve(right) : DenseVector(right.cwiseQuotient(scales));
  }

  // Takes X from the next time to this one, and returns the sign that this adds to the determinant.
  int eliminate(DenseMatrix& slope) {
    const auto& [of_answered, of_later, of_population, flows_of_induced] = slopes;
    moves = of_answered.flows + SlopeMatrix(flows_of_induced * scales.asDiagonal());
    DenseMatrix pivot = times(slope, SlopeMatrix(-of_later.flows));
    pivot.diagonal().array() += 1;
    const DenseFactors factors(std::move(pivot));
    ahead = factors.solve(std::move(slope));
    if (of_answered.induced.nonZeros() + of_later.induced.nonZeros() == 0) {
      const SlopeMatrix response = scales.cwiseInverse().asDiagonal() * of_population.induced;
      slope = times(of_later.values, times(ahead, SlopeMatrix(of_population.flows + moves * response)));
      slope += SlopeMatrix(of_answered.values * response);
      return factors.sign();
    }
    const DenseMatrix by_answered = times(ahead, moves), by_population = times(ahead, of_population.flows);
    DenseMatrix system = -times(of_later.induced, by_answered),
                sources = times(of_later.induced, by_population);
    system -= of_answered.induced;
    system.diagonal() += scales;
    sources += of_population.induced;
    const DenseMatrix response = answered.emplace(std::move(system)).solve(std::move(sources));
    slope = times(of_later.values, DenseMatrix(by_population + times(by_answered, response))) +
            times(of_answered.values, response);
    return factors.sign() * answered->sign();
  }
};

double DirectSolver::cost(const Engine& engine) {
  constexpr double longest_side = 1200;  // a longer product would keep an interruption waiting
  constexpr double most_bytes = 1e9;
  const Sizes& sizes = engine.sizes();
  const auto classes = static_cast<double>(sizes.classes), states = static_cast<double>(sizes.states),
             features = static_cast<double>(sizes.features);
  const bool of_actions = engine.features().of_actions();
  const double side = classes * (of_actions ? std::max(states, features) : states),
               sides = of_actions ? 2 : 1;
  if (sizes.stationary() || engine.problem().social() || side > longest_side ||
      8 * (sides + 1) * side * side * sizes.horizon > std::min(most_bytes, memory_limit() / 4))
    return HUGE_VAL;
  const double nanoseconds_of_date = 10'000 + sides * side * side * (side / 12 + 15);
  return states + features / 2 + nanoseconds_of_date / product_nanoseconds(sizes);
}

DirectSolver::DirectSolver(Engine& engine) : engine_(engine) {}
DirectSolver::~DirectSolver() = default;

int DirectSolver::factor(TangentSweeps& sweeps, const PolicySlope& respond, Input diagonal) {
  if (std::isinf(cost(engine_))) throw std::invalid_argument("this problem has no direct solver");
  steps_.clear();
  std::vector<StepSlopes> slopes = step_slopes(engine_, sweeps, respond);
  std::vector<Step> steps(slopes.size());
  const auto slice = static_cast<Eigen::Index>(diagonal.size() / steps.size()),
             side = static_cast<Eigen::Index>(engine_.sizes().classes * engine_.sizes().states);
  DenseMatrix slope = DenseMatrix::Zero(side, side);
  int sign = 1;
  for (size_t time = steps.size(); time-- > 0;) {
    Cancellation::poll();
    steps[time].slopes = std::move(slopes[time]);
    steps[time].scales = Eigen::Map<const DenseVector>(&diagonal[time * slice], slice);
    sign *= steps[time].eliminate(slope);
  }
  if (!slope.allFinite()) return 0;
  if (sign != 0) steps_ = std::move(steps);
  return sign;
}

void DirectSolver::solve(Input right, Output out) const {
  if (steps_.empty()) throw std::invalid_argument("a direct solve needs factors first");
  const Eigen::Index slice = steps_[0].scales.size(), side = steps_[0].ahead.rows();
  const auto part = [&](size_t time) { return Eigen::Map<const DenseVector>(&right[time * slice], slice); };
  std::vector<DenseVector> constants(steps_.size());  // of v
  DenseVector values = DenseVector::Zero(side), population = values;
  for (size_t time = steps_.size(); time-- > 0;) {
    const Step& step = steps_[time];
    const StepSlopes::Effects& of_later = step.slopes.of_later_values;
    const DenseVector flows = of_later.flows * values - step.slopes.flows_of_induced * part(time);
    constants[time] = values + step.ahead * flows;
    const DenseVector answered = step.answer(part(time) + of_later.induced * constants[time]);
    const DenseVector later = constants[time] + step.ahead * DenseVector(step.moves * answered);
    values = step.slopes.of_answered.values * answered + of_later.values * later;
  }
  for (size_t time = 0; time < steps_.size(); ++time) {
    const Step& step = steps_[time];
    const auto& [of_answered, of_later, of_population, flows_of_induced] = step.slopes;
    DenseVector flows = of_population.flows * population,
                sources = part(time) + of_population.induced * population;
    if (step.answered) sources += of_later.induced * DenseVector(constants[time] + step.ahead * flows);
    const DenseVector answered = step.answer(sources);
    flows += step.moves * answered;
    const DenseVector later = constants[time] + step.ahead * flows;
    population = flows + of_later.flows * later - flows_of_induced * part(time);
    std::copy_n(answered.data(), slice, &out[time * slice]);
  }
}

}  // namespace gmfg::core
