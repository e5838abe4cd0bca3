// The part of Services that lends gmfg_equations.
#include "continuous/equations.hpp"
#include "run/services.hpp"

namespace gmfg::core {

void Services::start_equations(double* neighbourhood, gmfg_start* facts) {
  const Measures& measures = iterate_.certified();
  equations_.reset();
  equations_ =
      std::make_shared<EquilibriumEquations>(engine_, measures.certificate, iterate_.answer().population);
  std::ranges::copy(equations_->start(), neighbourhood);
  facts->exploitability = *measures.gap();
  facts->least_size = equations_->least_size();
  facts->reward_scale = measures.certificate->reward_scale;
}

EquilibriumEquations& Services::equations() {
  if (!equations_) throw std::invalid_argument("the equations need `start` first");
  return *equations_;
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
  auto [weights, points] = mixture_of(engine_, equations().policy());
  iterate_.publish({std::move(weights), equations().population(), std::move(points)});
  equations_.reset();
}

}  // namespace gmfg::core
