#include "run/start.hpp"

namespace gmfg::core {

namespace {

// A mean of points need be no good action, so each class takes the policy of the one that holds its label.
Answer continuous_answer_of(const Solution& run, const Engine& engine) {
  const Sizes& sizes = engine.sizes();
  const size_t slots = run.sizes().actions;
  Answer answer{Field(with_actions(sizes.policy(), slots)), Field(sizes.population()),
                Field(with_actions(sizes.policy(), slots * run.dimensions()))};
  run.resample(engine.classes().edges(), answer.policy, answer.population);
  const std::vector<double> edges = run.edges();
  const auto take = [&](const Field& source, Field& target) {
    for (int time = 0; time < sizes.steps(); ++time) {
      for (size_t d = 0; d < sizes.classes; ++d) {
        const auto from = source.view().of_class(
            time, std::upper_bound(edges.begin() + 1, edges.end() - 1, engine.classes().labels()[d]) -
                      edges.begin() - 1);
        const Tile<double> to = target.span().of_class(time, d);
        for (size_t row = 0; row < from.size(); ++row) to[row * to.width] = from[row];
      }
    }
  };
  take(run.policy(), answer.policy);
  take(run.points(), answer.points);
  return answer;
}

}  // namespace

Answer answer_of(const Solution& run, const Engine& engine) {
  if (run.dimensions() > 0) return continuous_answer_of(run, engine);
  Answer answer{Field(engine.problem().stored_sizes().policy()), Field(engine.sizes().population())};
  run.resample(engine.classes().edges(), answer.policy, answer.population);
  if (const Game& game = engine.problem().game(); game.has_illegal_actions()) {
    const Field stored = std::exchange(answer.policy, Field(engine.sizes().policy()));
    game.slots().gather(stored, answer.policy);
  }
  return answer;
}

}  // namespace gmfg::core
