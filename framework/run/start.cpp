#include "run/start.hpp"

namespace gmfg::core {

Answer answer_of(const Solution& run, const Engine& engine) {
  Answer answer{Field(engine.problem().stored_sizes().policy()), Field(engine.sizes().population())};
  run.resample(engine.classes().edges(), answer.policy, answer.population);
  if (const Game& game = engine.problem().game(); game.has_illegal_actions()) {
    const Field stored = std::exchange(answer.policy, Field(engine.sizes().policy()));
    game.slots().gather(stored, answer.policy);
  }
  return answer;
}

}  // namespace gmfg::core
