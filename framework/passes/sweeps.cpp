#include "passes/sweeps.hpp"

namespace gmfg::core {

void Sweeps::advance(const Place& at, FieldView policy, FieldView population, const Transitions& transitions,
                     Tile<double> next) {
  const Tile<double> occupancy = q_[at];
  kernels().occupancy(occupancy.actions, occupancy.columns(), population.tile(at.block, at.time).data,
                      policy.tile(at.block, at.time).data, occupancy.data);
  transitions.push(occupancy.data, next);
}

Tile<double> Sweeps::marked(const Transitions& transitions, Tile<double> q) const {
  if (marks_ && transitions.legal != nullptr) transitions.legal->mark(q.data, illegal);
  return q;
}

const double* Sweeps::state_values(const Bellman& pass, const Place& at, const Transitions& transitions,
                                   Tile<double> q, double* values) {
  if (pass.policy.data() != nullptr) {
    const double* policy = pass.policy.tile(at.block, at.time).data;
    kernels().average(q.actions, q.columns(), q.data, policy, values);
    marked(transitions, q);
    return policy;
  }
  marked(transitions, q);
  if (pass.temperature > 0) {
    double* response =
        pass.response.data() != nullptr ? pass.response.tile(at.block, at.time).data : spare_[at].data;
    kernels().soft_maximum(q.actions, q.columns(), q.data, pass.log_prior.tile(at.block, at.time).data,
                           pass.temperature, response, values);
    return response;
  }
  kernels().maximum(q.actions, q.columns(), q.data, values);
  return nullptr;
}

}  // namespace gmfg::core
