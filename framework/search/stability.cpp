#include "search/stability.hpp"

#include <cmath>

#include "run/trial_policies.hpp"

namespace gmfg::core {
namespace {

constexpr int random_nudges = 3, rounds = 300;
constexpr double nudge = 0.002;
// The shares of agents who adopt the best response in the first and the last round. All rounds' shares sum to
// 2.3, so at a strict equilibrium exp(-2.3) = 0.1 of a nudge remains. Around a mixed one the path oscillates
// by about one share, so that must end small too.
constexpr double first_step = 0.02, last_step = 0.002;
constexpr double returned = 0.5, negligible = 1e-9;

class Dynamic {
 public:
  Dynamic(Engine& engine, Input equilibrium, const ContinuousEquations* equations)
      : engine_(engine),
        equations_(equations),
        equilibrium_(equilibrium),
        distance_(engine),
        policy_(engine.sizes().policy()),
        population_(engine.sizes().population()),
        caused_(equilibrium.size()) {}

  FieldSpan<double> policy() { return policy_; }

  // After a few agents have followed policy().
  bool returns() {
    Numbers felt(equilibrium_.begin(), equilibrium_.end());
    move(felt, nudge);
    double furthest = distance_(felt, equilibrium_), lately = 0;
    std::optional<ContinuousEquations> equations;
    if (equations_ != nullptr) equations.emplace(*equations_);
    for (int round = 0; round < rounds; ++round) {
      const double step = first_step * std::pow(last_step / first_step, static_cast<double>(round) / rounds);
      if (equations) {
        equations->residual(felt, 0, caused_);
        kernels().add_multiple(caused_.data(), step, felt.size(), felt.data());
      } else {
        engine_.sweeps().backward({felt}, [&](const Place& at, Tile<const double> q) {
          kernels().softmax(q.actions, q.columns(), q.data, 1e-300, policy_.tile(at.block, at.time).data);
        });
        move(felt, step);
      }
      const double apart = distance_(felt, equilibrium_);
      furthest = std::max(furthest, apart);
      if (4 * round >= 3 * rounds) lately = std::max(lately, apart);
    }
    return lately <= returned * furthest + negligible;
  }

 private:
  void move(Numbers& felt, double step) {
    engine_.sweeps().forward(
        {policy_, population_, caused_, engine_.sizes().stationary() ? Input(felt) : Input()}, {}, {});
    for (size_t i = 0; i < felt.size(); ++i) felt[i] += step * (caused_[i] - felt[i]);
  }

  Engine& engine_;
  const ContinuousEquations* equations_;  // at the equilibrium, if the actions are continuous
  Input equilibrium_;
  NeighbourhoodDistance distance_;
  Field policy_, population_;
  Numbers caused_;
};

}  // namespace

NeighbourhoodDistance::NeighbourhoodDistance(Engine& engine) : weights_(engine.classes().shares()) {
  Numbers least(engine.sizes().neighbourhood_size()), greatest(least.size());
  engine.coupling().range(least, greatest);
  double widest = 0;
  for (size_t i = 0; i < least.size(); ++i) widest = std::max(widest, greatest[i] - least[i]);
  const int times =
      engine.sizes().steps() + (engine.problem().game().shape().has_terminal_reward != 0 ? 1 : 0);
  felt_ = times * engine.sizes().features * engine.sizes().classes;
  for (double& weight : weights_) weight /= (widest > 0 ? widest : 1) * times;
}

double NeighbourhoodDistance::operator()(Input first, Input second) const {
  double total = 0;
  for (size_t row = 0; row < felt_; row += weights_.size())
    total += kernels().distance(&first[row], &second[row], weights_.data(), weights_.size());
  return total;
}

// The first and the last action push opposite ways in most games, which random policies might not.
bool is_stable(Engine& engine, Input neighbourhood, uint64_t seed, const ContinuousEquations* equations) {
  const FlushSubnormals flushing;
  Dynamic dynamic(engine, neighbourhood, equations);
  for (const size_t action : {size_t{0}, engine.sizes().actions - 1}) {
    fill_constant(action, dynamic.policy());
    if (!dynamic.returns()) return false;
  }
  for (int turn = 0; turn < random_nudges; ++turn) {
    fill_random(Random(random_bits(seed, turn)), dynamic.policy());
    if (!dynamic.returns()) return false;
  }
  return true;
}

}  // namespace gmfg::core
