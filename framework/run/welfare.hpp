// What a social optimum adds to summary.json.
#pragma once

#include "run/plan.hpp"
#include "run/trainer.hpp"

namespace gmfg::core {

// What a reference is worth in each class, if it is an equilibrium of this very game. Otherwise, why it is
// not.
struct SelfishValues {
  Numbers by_class;
  std::string objection;
};

// A stored run is measured again in `selfish`, the game without tolls, for its code or its data may have
// changed.
SelfishValues selfish_values(const Solution& run, const Plan& plan, Engine& selfish);
SelfishValues selfish_values(const Trainer& reference);

// With a reference, also what selfishness costs. It warns if the reference is worth more.
Json welfare_of(const Trainer& trainer, const std::optional<SelfishValues>& reference, Console& console);

}  // namespace gmfg::core
