#include "passes/sweeps.hpp"

#include <gmfg/math.hpp>

namespace gmfg::core {

Sweeps::Scope::Scope(Sweeps& sweeps, const Mode& mode) : sweeps_(sweeps), outer_(sweeps.mode_) {
  if (mode.regularisation != nullptr && !sweeps.log_priors_) sweeps.log_priors_.emplace(sweeps.parts_.sizes);
  sweeps.mode_ = mode;
}

void Sweeps::advance(const Place& at, FieldView policy, FieldView population, const Transitions& transitions,
                     Tile<double> next) {
  const Tile<double> occupancy = q_[at];
  kernels().occupancy(occupancy.actions, occupancy.columns(), population.tile(at.block, at.time).data,
                      policy.tile(at.block, at.time).data, occupancy.data);
  transitions.push(occupancy.data, next);
}

Tile<double> Sweeps::marked(const Transitions& transitions, Tile<double> q) const {
  if (mode_.marks && transitions.legal != nullptr) transitions.legal->mark(q.data, illegal);
  return q;
}

const double* Sweeps::regularised_values(const Bellman& pass, const Place& at, const Transitions& transitions,
                                         Tile<double> q, double* values) {
  const double entropy = mode_.regularisation->entropy, temperature = entropy + mode_.damping;
  const Tile<double> log_prior = (*log_priors_)[at];
  if (entropy > 0) mode_.regularisation->log_prior(at, transitions.legal, log_prior);  // or it stays 0
  if (pass.policy.data() != nullptr) {
    Numbers room;
    const Tile<const double> given = pass.policy.tile(at.block, at.time),
                             policy = transitions.played(given, room);
    const Tile<double> net = spare_[at];
    for (size_t i = 0; i < q.size(); ++i)
      net[i] = q[i] + entropy * (log_prior[i] - gmfg::log(std::max(policy[i], 1e-300)));
    kernels().average(q.actions, q.columns(), net.data, policy.data, values);
    marked(transitions, q);
    return given.data;
  }
  marked(transitions, q);
  for (size_t i = 0; entropy > 0 && i < q.size(); ++i) log_prior[i] *= entropy / temperature;
  double* response = response_of(pass, at);
  kernels().soft_maximum(q.actions, q.columns(), q.data, log_prior.data, temperature, response, values);
  return response;
}

const double* Sweeps::state_values(const Bellman& pass, const Place& at, const Transitions& transitions,
                                   Tile<double> q, double* values) {
  if (mode_.regularisation != nullptr) return regularised_values(pass, at, transitions, q, values);
  if (pass.policy.data() != nullptr) {
    const double* policy = pass.policy.tile(at.block, at.time).data;
    kernels().average(q.actions, q.columns(), q.data, policy, values);
    marked(transitions, q);
    return policy;
  }
  marked(transitions, q);
  if (pass.temperature > 0) {
    double* response = response_of(pass, at);
    kernels().soft_maximum(q.actions, q.columns(), q.data, pass.log_prior.tile(at.block, at.time).data,
                           pass.temperature, response, values);
    return response;
  }
  kernels().maximum(q.actions, q.columns(), q.data, values);
  return nullptr;
}

}  // namespace gmfg::core
