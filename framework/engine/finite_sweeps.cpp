// Sweeps over a finite horizon. A block runs through all times on its own wherever it can; only transitions
// that read the live neighbourhood need all blocks to meet at each step.
#include <cmath>

#include "engine/sweeps.hpp"

namespace gmfg::core {
namespace {

class FiniteSweeps : public Sweeps {
 public:
  explicit FiniteSweeps(const SweepParts& parts) : Sweeps(parts) {}

  void backward(const Bellman& pass, const TileVisitor& visit) override {
    from_the_end(pass.neighbourhood, pass.values,
                 [&](const Place& at, const Transitions& transitions, Tile<double> q, double* values) {
                   state_values(pass, at, transitions, q, values);
                   if (visit) visit(at, q);
                 });
  }

  // The loss is the sum over time of discount^t E[V(x) - Q(x, a)] along the policy's own population.
  Assessment assess(FieldView policy, FieldView population, Input neighbourhood) override {
    const Sizes& sizes = parts_.sizes;
    Assessment result{Numbers(sizes.classes), Numbers(sizes.classes)};
    from_the_end(
        neighbourhood, {},
        [&](const Place& at, const Transitions& /*transitions*/, Tile<double> q, double* values) {
          prefetch_tile(policy, at, -1);
          double* loss = spare_[at].data;
          const double* mass = population.tile(at.block, at.time).data;
          const double weight = sizes.discount == 1 ? 1 : std::pow(sizes.discount, at.time);
          kernels().shortfall(q.actions, q.columns(), q.data, policy.tile(at.block, at.time).data, values,
                              loss);
          prefetch_tile(population, at, -1);
          kernels().add_lane_dots(q.states, q.width, mass, loss, weight, &result.losses[at.block.first]);
          if (at.time == 0)
            kernels().add_lane_dots(q.states, q.width, mass, values, 1, &result.best_values[at.block.first]);
        });
    return result;
  }

  void forward(const Flow& pass, const TileVisitor& visit, const ArrivalVisitor& arrived) override {
    const Sizes& sizes = parts_.sizes;
    const Input felt = pass.frozen.empty() ? Input(pass.neighbourhood) : pass.frozen;
    const auto arrive = [&](const Place& at) {
      const Tile<double> tile = pass.population.tile(at.block, at.time);
      parts_.executor.poll();
      prefetch_tile(pass.policy, at, 0);
      if (at.time == 0) {
        std::ranges::copy(parts_.initial.tile(at.block, 0), tile.data);
      } else {
        const Place before{at.worker, at.block, at.time - 1};
        const Transitions transitions = parts_.model.transitions(before, felt);
        if (visit)
          visit(before, marked(transitions, action_values(before, felt, transitions,
                                                          pass.values.tile(at.block, at.time).data)));
        advance(before, pass.policy, pass.population, transitions, tile);
      }
      prefetch_tile(pass.population, at, 1);
      parts_.coupling.measure(at, pass.population, pass.policy, pass.neighbourhood);
      if (arrived) arrived(at);
    };

    if (pass.frozen.empty() && (visit || parts_.model.moves_read_neighbourhood())) {
      parts_.executor.for_steps(
          sizes.horizon + 1, sizes.blocks(), parts_.model.tile_cost(),
          [&](size_t worker, int time, size_t block) { arrive({worker, sizes.block(block), time}); },
          [&](int time) { parts_.coupling.mix(0, time, pass.neighbourhood); });
      return;
    }
    for_blocks([&](size_t worker, const Block& block) {
      for (int time = 0; time <= sizes.horizon; ++time) arrive({worker, block, time});
    });
    parts_.coupling.mix_all(pass.neighbourhood);
  }

 private:
  template <class Body>
  void for_blocks(const Body& body) {
    const Sizes& sizes = parts_.sizes;
    parts_.executor.for_each(sizes.blocks(), parts_.model.tile_cost() * sizes.horizon,
                             [&](size_t worker, size_t block) { body(worker, sizes.block(block)); });
  }

  Tile<double> action_values(const Place& at, Input neighbourhood, const Transitions& transitions,
                             const double* later_values) {
    const Tile<double> q = q_[at];
    parts_.model.rewards(at, neighbourhood, q);
    transitions.add_expectation(later_values, parts_.sizes.discount, q.data);
    return q;
  }

  // Calls reduce(place, transitions, q, values) from the last step to the first; it writes that step's state
  // values.
  template <class Reduce>
  void from_the_end(Input neighbourhood, FieldSpan<double> kept, const Reduce& reduce) {
    for_blocks([&](size_t worker, const Block& block) {
      Place at{worker, block, parts_.sizes.horizon};
      const auto values = [&] {
        return kept.data() != nullptr ? kept.tile(block, at.time).data : values_[at].data;
      };
      parts_.model.terminal_rewards(block, neighbourhood, values());
      while (at.time > 0) {
        parts_.executor.poll();
        const double* later = values();
        --at.time;
        const Transitions transitions = parts_.model.transitions(at, neighbourhood);
        reduce(at, transitions, action_values(at, neighbourhood, transitions, later), values());
      }
      if (!kernels().all_finite(values(), parts_.sizes.states * block.width))
        throw std::runtime_error("the values overflow: the game's rewards are too large");
    });
  }
};

}  // namespace

std::unique_ptr<Sweeps> finite_sweeps(const SweepParts& parts) {
  return std::make_unique<FiniteSweeps>(parts);
}

}  // namespace gmfg::core
