#include "continuous/feature_sizes.hpp"
#include <set>

namespace gmfg::core {

namespace {

// Appends numbers [rows][S][lanes] that change with any answer of the game for that state.
void append_answers(const Game& game, const Batch& batch, Numbers& out) {
  const AgentCalls calls(game, batch);
  Agents agents = Agents::of_tile(game.states(), batch.count);
  const auto next_row = [&] {
    out.resize(out.size() + agents.size());
    return &out[out.size() - agents.size()];
  };
  if (batch.time == game.horizon() && batch.time > 0)
    return game.shape().has_terminal_reward != 0 ? calls.rewards(agents, next_row()) : void();
  const ActionBounds bounds = calls.bounds(agents);
  Numbers marks(agents.size());
  for (size_t cell = 0; cell < marks.size(); ++cell)
    marks[cell] = std::sqrt(static_cast<double>(cell % game.states()));
  agents.dimensions = game.dimensions();
  for (const double share : {0.13, 0.87}) {
    agents.actions.clear();
    for (size_t i = 0; i < bounds.low.size(); ++i)
      agents.actions.push_back(action_at(share, bounds.low[i], bounds.high[i]));
    calls.rewards(agents, next_row());
    calls.add_gains(agents, marks.data(), 1, next_row());
  }
}

}  // namespace

FeatureRanges::FeatureRanges(Engine& engine)
    : engine_(engine),
      least_(engine.sizes().neighbourhood_size(), -HUGE_VAL),
      least_sizes_(engine.sizes().features, 1e-2) {
  constexpr double signed_share = 1e-2, positive_share = 1e-9;
  if (!engine.features().has_tables()) return;
  low_.resize(least_.size());
  high_.resize(least_.size());
  engine.coupling().range(low_, high_);
  std::ranges::fill(least_sizes_, 0);
  for (size_t i = 0; i < least_.size(); ++i) {
    const size_t feature = i / engine.sizes().classes % least_sizes_.size();
    if (low_[i] >= 0 && feature < engine.problem().game().features()) least_[i] = 0;
    least_sizes_[feature] =
        std::max({least_sizes_[feature], positive_share * high_[i],
                  signed_share * std::min(-low_[i], high_[i]), -positive_share * low_[i]});
  }
}

std::optional<Dependence> FeatureRanges::dependence(size_t most_colours) const {
  const Game& game = engine_.problem().game();
  if (low_.empty())
    return game.features() <= most_colours ? std::optional(full_dependence(game.states(), game.features()))
                                           : std::nullopt;
  const int steps = engine_.sizes().steps();
  const bool steady =
      ignores(game.shape().reward_ignores & game.shape().transition_ignores, GMFG_IGNORES_TIME);
  const std::set<int> times{0, steady ? 0 : steps / 2, steady ? 0 : steps - 1, engine_.sizes().horizon};
  return DependenceFinder(engine_, low_, high_).find(0, most_colours, [&](Batch batch, Numbers& out) {
    out.clear();
    for (const int time : times) batch.time = time, append_answers(game, batch, out);
  });
}

FeatureSteps::FeatureSteps(const Sizes& sizes, const FeatureRanges& ranges, Input neighbourhood)
    : sizes_(sizes), neighbourhood_(neighbourhood), largest_(ranges.least_sizes()) {
  for (size_t i = 0; i < neighbourhood.size(); ++i) {
    double& largest = largest_[i / sizes.classes % sizes.features];
    largest = std::max(largest, std::abs(neighbourhood[i]));
  }
}

// A maximum is right to about 1e-10, so the step leaves its derivative five digits.
FeatureStep FeatureSteps::of(const Window& window, size_t feature, double multiple) const {
  constexpr double share_of_size = 1e-5, least_share = 1e-2, least_size = 1e-10;
  FeatureStep step{feature, Numbers(window.lanes())};
  for (size_t lane = 0; lane < window.lanes(); ++lane) {
    const double own = std::abs(neighbourhood_[place_of(sizes_, window, lane, feature)]);
    step.by_lane[lane] =
        multiple * share_of_size * std::max({own, least_share * largest_[feature], least_size});
  }
  return step;
}

}  // namespace gmfg::core
