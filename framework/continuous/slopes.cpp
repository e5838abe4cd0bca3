#include "continuous/slopes.hpp"

#include <numeric>
#include "continuous/flow.hpp"
#include "continuous/line_search.hpp"

namespace gmfg::core {

namespace {

// From numbers [feature][cell].
SparseMatrix slopes_by_cell(const Sizes& sizes, const Window& window, const std::vector<Numbers>& slopes) {
  SparseMatrix matrix;
  for (size_t lane = 0, cell = 0; lane < window.lanes(); ++lane) {
    for (size_t state = 0, label_class = window.class_of(lane); state < window.states; ++state, ++cell) {
      for (size_t feature = 0; feature < slopes.size(); ++feature)
        matrix.add(feature * sizes.classes + label_class, slopes[feature][cell]);
      matrix.end_row();
    }
  }
  return matrix;
}

WindowSlopes last_slopes(const Engine& engine, const Window& window, const ResponsePoint& point,
                         const FeatureSteps& steps) {
  const Game& game = engine.problem().game();
  std::vector<Numbers> slopes(game.shape().has_terminal_reward != 0 ? game.features() : 0,
                              Numbers(window.cells()));
  for (size_t feature = 0; feature < slopes.size(); ++feature) {
    const Numbers step = steps.of(window, feature);
    WindowCalls(engine, window, point.neighbourhood, feature, step)
        ->rewards(Agents::of_cells(window.states, window.lanes()), slopes[feature].data());
    for (size_t cell = 0; cell < window.cells(); ++cell)
      slopes[feature][cell] =
          (slopes[feature][cell] - point.response.values.of(window)[cell]) / step[cell / window.states];
  }
  return {slopes_by_cell(engine.sizes(), window, slopes),
          {},
          {},
          last_features(engine, window, point.neighbourhood),
          {}};
}

class SlopeTaker {
 public:
  SlopeTaker(const Engine& engine, const Window& window, const ResponsePoint& point)
      : engine_(engine),
        game_(engine.problem().game()),
        window_(window),
        point_(point),
        masses_(point.population.of(window)),
        is_live_(!point.own_neighbourhood.empty()),
        given_(engine, window, point.neighbourhood),
        own_(engine, window, moving_in()),
        search_(given_, point.response.values.after(window)),
        choices_(point.response.policy[window.index]),
        values_(improve(search_, point.anchors, false, choices_, &curvatures_)) {}

  WindowSlopes take(const FeatureSteps& steps) {
    out_.foreseen = flows_of(given_, choices_);
    out_.flows = is_live_ ? flows_of(own_, choices_) : out_.foreseen;
    out_.features = features_of(engine_, window_, choices_);
    for (size_t dimension = 0; dimension < game_.dimensions(); ++dimension) add_moves(moves_along(dimension));
    if (point_.anchors.damping > 0) add_moves(moves_of_weights());
    std::vector<Numbers> slopes(game_.features());
    for (size_t feature = 0; feature < slopes.size(); ++feature)
      slopes[feature] = take_feature(feature, steps.of(window_, feature));
    out_.values = slopes_by_cell(engine_.sizes(), window_, slopes);
    return std::move(out_);
  }

 private:
  Input moving_in() const { return is_live_ ? point_.own_neighbourhood : point_.neighbourhood; }
  size_t cell_of(const Agents& agents, size_t agent) const { return agents.cell(agent, window_.states); }

  // The action moves by (the change of Q's slope) / -curvature. Each row holds the root of that factor times
  // a central difference.
  Choices moves_along(size_t dimension) const {
    const size_t dimensions = game_.dimensions();
    const ActionSearch::Ascent whole = point_.anchors.ascent(window_, false);
    Choices pairs{{dimensions}};
    std::vector<double> anchors;
    for (size_t agent = 0; agent < choices_.weights.size(); ++agent) {
      const size_t cell = cell_of(choices_.agents, agent);
      const double curvature = curvatures_[agent * dimensions + dimension],
                   action = choices_.agents.action(agent)[dimension];
      if (curvature >= 0 || choices_.weights[agent] * masses_[cell] <= 0) continue;
      const double low = search_.bounds().low[cell * dimensions + dimension],
                   high = search_.bounds().high[cell * dimensions + dimension],
                   step = LineSearch::spacing_at(action, low, high) / 2;
      const double ends[] = {std::max(action - step, low), std::min(action + step, high)},
                   weight = std::sqrt(choices_.weights[agent] / -curvature) / (ends[1] - ends[0]);
      for (const double end : ends) {
        pairs.add(choices_.agents, agent, end == ends[0] ? -weight : weight);
        pairs.agents.action(pairs.weights.size() - 1)[dimension] = end;
        if (whole.damping > 0)
          std::copy_n(&whole.anchors[agent * dimensions], dimensions, std::back_inserter(anchors));
      }
      pairs.end_row();
    }
    if (dimension + 1 < dimensions)
      search_.climb(pairs.agents, {whole.damping, anchors, false, dimension + 1});
    return pairs;
  }

  // A weight moves by the change of its Q, less the mean change of those in use, over the damping.
  Choices moves_of_weights() const {
    Choices rows{{game_.dimensions()}};
    std::vector<size_t> used;
    for (size_t cell = 0; cell < choices_.rows(); ++cell) {
      used.clear();
      for (size_t agent = choices_.starts[cell]; agent < choices_.starts[cell + 1]; ++agent) {
        if (choices_.weights[agent] > 0) used.push_back(agent);
      }
      for (size_t row = 0; row < used.size() && used.size() > 1; ++row) {
        for (const size_t agent : used)
          rows.add(choices_.agents, agent,
                   ((agent == used[row] ? 1 : 0) - 1 / static_cast<double>(used.size())) /
                       std::sqrt(point_.anchors.damping));
        rows.end_row();
      }
    }
    return rows;
  }

  void add_moves(const Choices& rows) {
    if (rows.weights.empty()) return;
    Moves& moves = out_.moves.emplace_back(
        Moves{Moves::later_values, flows_of(given_, rows), {}, {}, std::vector<size_t>(window_.dates + 1)});
    moves.flows = is_live_ ? flows_of(own_, rows) : moves.amounts;
    if (game_.features_read_action()) moves.features = features_of(engine_, window_, rows);
    for (double& value : moves.amounts.values) value *= engine_.sizes().discount;
    for (size_t row = 0; row < rows.rows(); ++row) {
      const size_t cell = cell_of(rows.agents, rows.starts[row]);
      ++moves.first_of_date[cell / window_.cells_of_date() + 1];
      for (SparseMatrix* matrix : {&moves.flows, &moves.features}) {
        for (size_t entry = matrix->rows() > 0 ? matrix->starts[row] : 0;
             matrix->rows() > 0 && entry < matrix->starts[row + 1]; ++entry)
          matrix->values[entry] *= masses_[cell];
      }
    }
    std::partial_sum(moves.first_of_date.begin(), moves.first_of_date.end(), moves.first_of_date.begin());
  }

  // A row for each lane: the difference of two matrices of cells, summed over its population, over its step.
  SparseMatrix lane_slopes(const SparseMatrix& after, const SparseMatrix& before, Input steps,
                           size_t columns) const {
    SparseMatrix slopes;
    Numbers sums(columns);
    for (size_t lane = 0; lane < window_.lanes(); ++lane) {
      const size_t first = lane * window_.states, end = first + window_.states;
      for (size_t cell = first; cell < end; ++cell)
        add_row(after, cell, masses_[cell], sums.data()), add_row(before, cell, -masses_[cell], sums.data());
      for (const SparseMatrix* matrix : {&after, &before}) {
        for (size_t entry = matrix->starts[first]; entry < matrix->starts[end]; ++entry)
          slopes.add(matrix->columns[entry], std::exchange(sums[matrix->columns[entry]], 0) / steps[lane]);
      }
      slopes.end_row();
    }
    return slopes;
  }

  Moves& add_moves_by_lane(Moves::Cause cause, size_t feature, SparseMatrix flows) {
    Moves& moves = out_.moves.emplace_back(Moves{cause, {}, std::move(flows), {}, {}});
    for (size_t lane = 0; lane < window_.lanes(); ++lane)
      moves.amounts.add(feature * engine_.sizes().classes + window_.class_of(lane), 1),
          moves.amounts.end_row();
    for (size_t lane = 0; lane <= window_.lanes(); lane += window_.block.width)
      moves.first_of_date.push_back(lane);
    return moves;
  }

  // Returns the slopes of the values. An action may follow a kink, so it moves together with the
  // neighbourhood in which it acts.
  Numbers take_feature(size_t feature, const Numbers& steps) {
    const WindowCalls given(engine_, window_, point_.neighbourhood, feature, steps),
        own(engine_, window_, moving_in(), feature, steps);
    Choices moved = choices_;
    Numbers slopes = improve({given, point_.response.values.after(window_)}, point_.anchors, true, moved);
    for (size_t cell = 0; cell < slopes.size(); ++cell)
      slopes[cell] = (slopes[cell] - values_[cell]) / steps[cell / window_.states];

    const SparseMatrix unmoved = is_live_ ? flows_of(own, choices_) : SparseMatrix();
    if (is_live_)
      add_moves_by_lane(Moves::own_neighbourhood, feature,
                        lane_slopes(unmoved, out_.flows, steps, window_.cells_of_date()));
    Moves& moves = add_moves_by_lane(
        Moves::given_neighbourhood, feature,
        lane_slopes(flows_of(own, moved), is_live_ ? unmoved : out_.flows, steps, window_.cells_of_date()));
    if (game_.features_read_action())
      moves.features = lane_slopes(features_of(engine_, window_, moved), out_.features, steps,
                                   game_.features_in_layer() * engine_.sizes().classes);
    return slopes;
  }

  const Engine& engine_;
  const Game& game_;
  const Window& window_;
  const ResponsePoint& point_;
  Input masses_;
  bool is_live_;
  WindowCalls given_, own_;
  ActionSearch search_;
  Choices choices_;
  Numbers curvatures_, values_;
  WindowSlopes out_;
};

}  // namespace

WindowSlopes slopes_of(const Engine& engine, const Window& window, const ResponsePoint& point,
                       const FeatureSteps& steps) {
  return window.first == engine.sizes().steps() ? last_slopes(engine, window, point, steps)
                                                : SlopeTaker(engine, window, point).take(steps);
}

}  // namespace gmfg::core
