// Sweeps of a stationary game: values by policy iteration, and populations as invariant laws.
#include <cmath>
#include <gmfg/policy.hpp>

#include "passes/chain.hpp"
#include "passes/sweeps.hpp"

namespace gmfg::core {
namespace {

constexpr int most_improvements = 1000;
constexpr int most_settled_rounds = 100;  // after which only rounding keeps a small value moving
constexpr int most_population_rounds = 2000;
constexpr double least_step =
    1e-9;  // a population that still swings sits on a jump, as where legality changes

double largest(const double* numbers, size_t count) {
  return std::transform_reduce(
      numbers, numbers + count, 0.0, [](double a, double b) { return std::max(a, b); },
      [](double x) { return std::abs(x); });
}

// Beside the value of a state that cannot escape a huge penalty, the change of any other would seem small.
bool each_is_small(Tile<const double> changes, Tile<const double> values) {
  for (size_t i = 0; i < changes.columns(); ++i) {
    if (std::abs(changes[i]) > 1e-11 * std::max(std::abs(values[i]), 1.0)) return false;
  }
  return true;
}

class StationarySweeps : public Sweeps {
 public:
  explicit StationarySweeps(const SweepParts& parts)
      : Sweeps(parts), rewards_(parts.sizes), changes_(parts.sizes), chains_(parts.sizes.workers) {}

  void backward(const Bellman& pass, const TileVisitor& visit) override {
    for_blocks([&](const Place& at) {
      parts_.process.rewards(at, pass.neighbourhood, rewards_[at]);
      std::fill_n(values_[at].data, values_[at].columns(), 0);
      if (mode_.first_values.data() != nullptr)
        std::ranges::copy(mode_.first_values.tile(at.block, 0), values_[at].data);
      solve_bellman(pass, at, parts_.process.transitions(at, pass.neighbourhood));
      if (pass.values.data() != nullptr)
        std::copy_n(values_[at].data, values_[at].columns(), pass.values.tile(at.block, 0).data);
      if (visit) visit(at, q_[at]);
    });
  }

  // V* - V solves A x = the shortfall of the policy in each state. The search for V* starts at the policy's
  // own values, from which a good policy needs few rounds.
  Assessment assess(FieldView policy, FieldView population, Input neighbourhood) override {
    Assessment result{Numbers(parts_.sizes.classes), Numbers(parts_.sizes.classes)};
    for_blocks([&](const Place& at) {
      const Transitions transitions = parts_.process.transitions(at, neighbourhood);
      const Tile<double> q = q_[at], values = values_[at], loss = changes_[at];
      Chain& own = chains_[at.worker].of_policy;
      parts_.process.rewards(at, neighbourhood, rewards_[at]);
      kernels().average(q.actions, q.columns(), rewards_[at].data, policy.tile(at.block, 0).data,
                        values.data);
      discounted_sum(at, transitions, policy.tile(at.block, 0), values, own);
      solve_bellman({neighbourhood}, at, transitions);
      if (transitions.legal != nullptr) transitions.legal->copy_values(q.data);
      const double* mass = population.tile(at.block, 0).data;
      kernels().shortfall(q.actions, q.columns(), q.data, policy.tile(at.block, 0).data, values.data,
                          loss.data);
      discounted_sum(at, transitions, policy.tile(at.block, 0), loss, own, true);
      kernels().add_lane_dots(q.states, q.width, mass, loss.data, 1, &result.losses[at.block.first]);
      kernels().add_lane_dots(q.states, q.width, mass, values.data, 1, &result.best_values[at.block.first]);
    });
    return result;
  }

  void forward(const Flow& pass, const TileVisitor& visit, const ArrivalVisitor& arrived) override {
    if (visit) throw std::invalid_argument("a closed loop needs a finite horizon");
    pass.frozen.empty() ? settle_together(pass) : settle(pass, pass.frozen);
    if (arrived) for_blocks(arrived);
  }

 private:
  // Iterates from the neighbourhood of the initial law, and damps where that swings. If it does not settle,
  // the consistency that the host measures says so.
  void settle_together(const Flow& pass) {
    Numbers felt(pass.neighbourhood.size()), last_change(felt.size());
    std::ranges::fill(pass.neighbourhood, 0);  // its prices, if it has any, take no part
    parts_.coupling.neighbourhood(parts_.initial, pass.policy, felt);
    const double enough = 1e-14 * largest(felt.data(), felt.size());
    double step = 1;
    for (int round = 0; round < most_population_rounds && step > least_step; ++round) {
      settle(pass, felt);
      if (!parts_.process.moves_read_neighbourhood()) return;
      double agreement = 0, last_square = 0;
      for (size_t i = 0; i < felt.size(); ++i) {
        const double change = pass.neighbourhood[i] - felt[i];
        agreement += change * last_change[i];
        last_square += last_change[i] * last_change[i];
        last_change[i] = change;
      }
      if (largest(last_change.data(), felt.size()) <=
          std::max(enough, 1e-14 * largest(felt.data(), felt.size())))
        return;
      if (agreement < -0.5 * last_square) step /= 2;
      for (size_t i = 0; i < felt.size(); ++i) felt[i] += step * last_change[i];
    }
  }

  template <class Body>
  void for_blocks(const Body& body) {
    const Sizes& sizes = parts_.sizes;
    parts_.executor.for_each(
        sizes.blocks(), 20 * parts_.process.tile_cost(),
        [&](size_t worker, size_t block) { body(Place{worker, sizes.block(block), 0}); });
  }

  // Replaces a reward for each state by its discounted sum along the policy. `again` says that the policy is
  // that of the last call, whose chain still serves a single lane.
  void discounted_sum(const Place& at, const Transitions& transitions, Tile<const double> policy,
                      Tile<double> rewards, Chain& chain, bool again = false) {
    if (again && at.block.width == 1) return chain.solve(rewards, 0);
    policy = transitions.played(policy, chains_[at.worker].played);
    for (size_t lane = 0; lane < at.block.width; ++lane) {
      chain.factor(transitions, policy, lane, 1 - parts_.sizes.discount);
      chain.solve(rewards, lane);
    }
  }

  static void greedy(Tile<const double> q, Tile<double> policy) {
    std::fill(policy.begin(), policy.end(), 0);
    for (size_t column = 0; column < q.columns(); ++column) {
      policy[static_cast<size_t>(Columns<const double>{q.data, q.actions, q.columns()}[column].best()) *
                 q.columns() +
             column] = 1;
    }
  }

  // Newton's method on V = T V, which is policy iteration, from rewards_ and values_. Leaves Q in q_.
  void solve_bellman(const Bellman& pass, const Place& at, const Transitions& transitions) {
    const Tile<double> q = q_[at], rewards = rewards_[at], values = values_[at], change = changes_[at],
                       spare = spare_[at];
    const size_t count = q.columns();
    double last_residual = HUGE_VAL;
    int settled_rounds = 0;
    for (int round = 0; round < most_improvements + static_cast<int>(q.states); ++round) {
      std::ranges::copy(rewards, q.data);
      transitions.add_expectation(values.data, parts_.sizes.discount, q.data);
      const double* policy = state_values(pass, at, transitions, q, change.data);
      const double scale = largest(change.data, count) + pass.temperature + mode_.damping +
                           (mode_.regularisation != nullptr ? mode_.regularisation->entropy : 0);
      if (!kernels().all_finite(change.data, count))
        throw std::runtime_error("the values overflow: the game's rewards are too large");
      for (size_t i = 0; i < count; ++i) change[i] -= values[i];
      const double residual = largest(change.data, count);
      const bool settled =
          residual <= 1e-15 * scale || (residual <= 1e-12 * scale && residual > last_residual / 2);
      if (settled && (each_is_small(change, values) || ++settled_rounds > most_settled_rounds)) return;
      last_residual = residual;
      if (policy == nullptr) greedy(q, spare);
      discounted_sum(at, transitions, {policy != nullptr ? policy : spare.data, q.actions, q.states, q.width},
                     change, chains_[at.worker].of_search, round > 0 && pass.policy.data() != nullptr);
      for (size_t i = 0; i < count; ++i) values[i] += change[i];
    }
    throw std::runtime_error("policy iteration does not settle");
  }

  // The invariant law in a given neighbourhood.
  void settle(const Flow& pass, Input felt) {
    for_blocks([&](const Place& at) {
      const Transitions transitions = parts_.process.transitions(at, felt);
      const Tile<double> law = pass.population.tile(at.block, 0);
      std::ranges::copy(parts_.initial.tile(at.block, 0), law.data);
      const auto policy = transitions.played(pass.policy.tile(at.block, 0), chains_[at.worker].played);
      for (size_t lane = 0; lane < at.block.width; ++lane)
        chains_[at.worker].of_policy.settle(transitions, policy, lane, pass.restart, law);
      parts_.coupling.measure(at, pass.population, pass.policy, pass.neighbourhood);
    });
    parts_.coupling.mix_all(pass.neighbourhood);
  }

  TileScratch rewards_, changes_;
  struct Chains {
    Chain of_policy, of_search;
    Numbers played;
  };
  std::vector<Chains> chains_;  // for each worker
};

}  // namespace

std::unique_ptr<Sweeps> stationary_sweeps(const SweepParts& parts) {
  return std::make_unique<StationarySweeps>(parts);
}

}  // namespace gmfg::core
