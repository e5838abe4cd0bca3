// Takes up the answer of a finished run.
#pragma once

#include "engine/answer.hpp"
#include "results/stored_run.hpp"

namespace gmfg::core {

// Each class gets the mean of the stored classes that it overlaps.
inline void load_answer(const StoredRun& run, const Engine& engine, Answer& answer) {
  const Game& game = engine.problem().game();
  const auto [policy, population] = answer.overwrite();
  if (!game.has_illegal_actions()) return run.resample(engine.classes().edges(), policy, population);
  Field stored(engine.problem().stored_sizes().policy());
  run.resample(engine.classes().edges(), stored, population);
  game.slots().gather(stored, policy);
}

}  // namespace gmfg::core
