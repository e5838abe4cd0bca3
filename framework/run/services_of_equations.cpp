// The part of Services that lends gmfg_equations.
#include "continuous/equations.hpp"
#include "run/services.hpp"

namespace gmfg::core {

void Services::start_equations(double* neighbourhood, gmfg_start* facts) {
  if (!stage_.solves_equations()) {
    const FiniteEquations& own =
        finite_equations_.emplace(engine_, tangents(), direct_solver_, iterate_.answer(), reward_scale_);
    std::ranges::copy(own.start(), neighbourhood);
    facts->exploitability = NAN;
    facts->reward_scale = reward_scale_;

    return;
  }
  const Measures& measures = iterate_.certified();
  continuous_equations_.reset();
  continuous_equations_ =
      std::make_shared<ContinuousEquations>(engine_, measures.certificate, iterate_.answer().population);
  std::ranges::copy(continuous_equations_->start(), neighbourhood);
  facts->exploitability = *measures.gap();
  facts->least_size = continuous_equations_->least_size();
  facts->reward_scale = measures.certificate->reward_scale;
}

EquilibriumEquations& Services::equations() {
  if (continuous_equations_) return *continuous_equations_;
  return finite_equations();
}

FiniteEquations& Services::finite_equations() {
  if (continuous_equations_) throw std::invalid_argument("this service is only for finite actions");
  if (!finite_equations_) throw std::invalid_argument("the equations need `start` first");
  return *finite_equations_;
}

void Services::residual(const double* neighbourhood, double damping, double* out) {
  ++usage_.backward_passes;
  equations().residual(as_neighbourhood(neighbourhood), damping, {out, sizes_.neighbourhood_size()});
}

void Services::product(const double* direction, double* change) {
  ++usage_.backward_passes;
  equations().product(as_neighbourhood(direction), {change, sizes_.neighbourhood_size()});
}

void Services::transposed_product(const double* weights, double* out) {
  ++usage_.backward_passes;
  equations().transposed_product(as_neighbourhood(weights), {out, sizes_.neighbourhood_size()});
}

void Services::publish_response() {
  if (continuous_equations_) {
    auto [weights, points] = mixture_of(engine_, continuous_equations_->policy());
    iterate_.publish({std::move(weights), continuous_equations_->population(), std::move(points)});
    return continuous_equations_.reset();
  }
  const Answer& response = finite_equations().response();
  for (int time = 0; time < sizes_.steps(); ++time) {
    for (size_t index = 0; index < sizes_.blocks(); ++index)
      iterate_.publish_policy(sizes_.block(index), time,
                              response.policy.tile(sizes_.block(index), time).data);
  }
  iterate_.publish_population(response.population.data());
}

void Services::response(double* policy, double* population) {
  std::ranges::copy(finite_equations().response().policy, policy);
  std::ranges::copy(finite_equations().response().population, population);
}

void Services::factor(const double* diagonal, int32_t* sign) {
  *sign = finite_equations().factor(as_neighbourhood(diagonal));
}

void Services::solve(const double* right, double* solution) {
  direct_solver_.solve(as_neighbourhood(right), {solution, sizes_.neighbourhood_size()});
}

}  // namespace gmfg::core
