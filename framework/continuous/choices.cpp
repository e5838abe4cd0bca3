#include "continuous/choices.hpp"
#include <numeric>

namespace gmfg::core {

namespace {

// Sums `values[agent][feature]` over each row.
SparseMatrix summed_features(const Sizes& sizes, const Window& window, const Choices& choices,
                             const Numbers& values, size_t count) {
  SparseMatrix matrix;
  for (size_t row = 0; row < choices.rows(); ++row) {
    const size_t first = choices.starts[row], label_class = window.class_of(choices.agents.lanes[first]);
    for (size_t feature = 0; feature < count; ++feature) {
      double total = 0;
      for (size_t agent = first; agent < choices.starts[row + 1]; ++agent)
        total += choices.weights[agent] * values[agent * count + feature];
      matrix.add(feature * sizes.classes + label_class, total);
    }
    matrix.end_row();
  }
  return matrix;
}

Numbers feature_values(const Engine& engine, const Window& window, const Agents& agents) {
  const Game& game = engine.problem().game();
  Numbers values(agents.size() * game.features_in_layer());
  Batch batch = engine.classes().bare_batch(window.block, window.first);
  std::vector<double> labels;
  std::vector<size_t> classes;
  for (size_t lane = 0; lane < window.lanes(); ++lane) {
    labels.push_back(batch.labels[lane % window.block.width]);
    classes.push_back(batch.class_of(lane % window.block.width));
  }
  batch.count = window.lanes();
  batch.neighbourhood = batch.labels = labels.data();
  batch.classes = classes.data();
  batch.lanes_of_date = window.block.width;
  AgentCalls(game, batch, ignores_all).features(agents, values.data());
  return values;
}

}  // namespace

Choices Choices::of_date(const Window& window, int time) const {
  const size_t date = time - window.first, first = date * window.cells_of_date();
  Choices own{{agents.dimensions}};
  for (size_t row = first; row < first + window.cells_of_date(); ++row) {
    for (size_t agent = starts[row]; agent < starts[row + 1]; ++agent)
      own.add(agents.lanes[agent] - date * window.block.width, agents.states[agent], agents.action(agent),
              weights[agent]);
    own.end_row();
  }
  return own;
}

SparseMatrix flows_of(const WindowCalls& calls, const Choices& choices) {
  SparseMatrix matrix;
  matrix.starts.reserve(choices.starts.size());
  calls->successors(choices.agents, [&](const AgentSuccessors& found) {
    size_t used = matrix.values.size();
    const size_t more = found.ends[found.count - 1];
    if (used == 0)
      matrix.values.reserve(more * choices.weights.size() / found.count),
          matrix.columns.reserve(matrix.values.capacity());
    matrix.values.resize(used + more);
    matrix.columns.resize(used + more);
    for (size_t agent = found.first; agent < found.first + found.count; ++agent) {
      const auto lane = static_cast<uint32_t>(choices.agents.lanes[agent]),
                 width = static_cast<uint32_t>(calls.window.block.width);
      const size_t offset = (lane < width ? lane : lane % width) * calls.window.states;
      const double weight = choices.weights[agent];
      found.of(agent - found.first, [&](size_t state, double probability) {
        matrix.columns[used] = static_cast<int32_t>(offset + state);
        matrix.values[used] = weight * probability;
        used += probability > 0 && weight != 0 ? 1 : 0;
      });
      if (agent + 1 == choices.starts[matrix.starts.size()]) matrix.starts.push_back(used);
    }
    matrix.values.resize(used);
    matrix.columns.resize(used);
  });
  return matrix;
}

SparseMatrix features_of(const Engine& engine, const Window& window, const Choices& choices) {
  const Features& features = engine.features();
  if (engine.problem().game().features_read_action() || !features.are_shared())
    return summed_features(engine.sizes(), window, choices, feature_values(engine, window, choices.agents),
                           features.count());
  const Batch batch = engine.classes().bare_batch(window.block, window.first);
  SparseMatrix matrix;
  for (size_t row = 0; row < choices.rows(); ++row) {
    const size_t first = choices.starts[row], label_class = window.class_of(choices.agents.lanes[first]);
    const double weight =
        std::accumulate(&choices.weights[first], choices.weights.data() + choices.starts[row + 1], 0.0);
    features.for_agent(batch, 0, choices.agents.states[first], 0, [&](size_t feature, double value) {
      matrix.add(feature * engine.sizes().classes + label_class, weight * value);
    });
    matrix.end_row();
  }
  return matrix;
}

SparseMatrix last_features(const Engine& engine, const Window& window, Input neighbourhood) {
  const Game& game = engine.problem().game();
  Choices cells{Agents::of_cells(window.states, window.lanes()), std::vector(window.cells(), 1.0),
                std::vector<size_t>(window.cells() + 1)};
  std::iota(cells.starts.begin(), cells.starts.end(), 0);
  if (!game.features_read_action()) return features_of(engine, window, cells);
  const ActionBounds bounds =
      WindowCalls(engine, {window.block, window.first - 1, 1, window.states}, neighbourhood)->bounds();
  const auto values_at = [&](double share) {
    cells.agents.dimensions = game.dimensions();
    cells.agents.actions.clear();
    for (size_t i = 0; i < bounds.low.size(); ++i)
      cells.agents.actions.push_back(action_at(share * (1 - 0.1 * static_cast<double>(i % game.dimensions())),
                                               bounds.low[i], bounds.high[i]));
    return feature_values(engine, window, cells.agents);
  };
  Numbers values = values_at(0.3);
  const Numbers others = values_at(0.8);
  const size_t count = game.features_in_layer();
  std::vector<bool> varies(count);
  for (size_t i = 0; i < values.size(); ++i) varies[i % count] = varies[i % count] || others[i] != values[i];
  for (size_t i = 0; i < values.size(); ++i) values[i] = varies[i % count] ? 0 : values[i];
  return summed_features(engine.sizes(), window, cells, values, count);
}

Numbers tolls_of(const AgentCalls& calls, const Agents& agents) {
  const Game& game = calls.game();
  const size_t count = game.features_in_layer(), stride = calls.batch().stride;
  const double* prices = calls.batch().neighbourhood + game.features() * stride;
  Numbers tolls(agents.size()), values(game.whole_measure() ? 0 : agents.size() * count);
  if (!game.whole_measure()) calls.features(agents, values.data());
  for (size_t agent = 0; agent < agents.size(); ++agent) {
    const double* own = prices + agents.lanes[agent];
    if (game.whole_measure()) tolls[agent] = own[agents.states[agent] * stride];
    for (size_t feature = 0; feature < count && !game.whole_measure(); ++feature)
      tolls[agent] += own[feature * stride] * values[agent * count + feature];
  }
  return tolls;
}

}  // namespace gmfg::core
