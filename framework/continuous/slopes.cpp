#include "continuous/slopes.hpp"

#include <numeric>
#include "continuous/flow.hpp"
#include "continuous/line_search.hpp"

namespace gmfg::core {

namespace {

std::vector<FeatureStep> steps_of(const Dependence::Colour& colour, const Window& window,
                                  const FeatureSteps& steps) {
  std::vector<FeatureStep> all;
  for (const Dependence::Reader& reader : colour) all.push_back(steps.of(window, reader.feature));
  return all;
}

// Collects the slopes of the cells' values, colour by colour.
class ValueSlopes {
 public:
  ValueSlopes(const Sizes& sizes, const Window& window) : sizes_(sizes), window_(window) {}

  void add(const Dependence::Colour& colour, std::span<const FeatureStep> steps, Input after, Input before) {
    std::vector<Entry>& own = entries_.emplace_back(window_.cells());
    for (size_t lane = 0; lane < window_.lanes(); ++lane) {
      for (size_t reader = 0; reader < colour.size(); ++reader) {
        const size_t column = steps[reader].feature * sizes_.classes + window_.class_of(lane),
                     first = lane * window_.states;
        for (const int32_t state : colour[reader].items)
          own[first + state] = {column,
                                (after[first + state] - before[first + state]) / steps[reader].by_lane[lane]};
      }
    }
  }

  SparseMatrix matrix() const {
    SparseMatrix all;
    for (size_t cell = 0; cell < window_.cells(); ++cell) {
      for (const std::vector<Entry>& own : entries_) all.add(own[cell].first, own[cell].second);
      all.end_row();
    }
    return all;
  }

 private:
  using Entry = std::pair<size_t, double>;
  const Sizes& sizes_;
  const Window& window_;
  std::vector<std::vector<Entry>> entries_;
};

WindowSlopes last_slopes(const Engine& engine, const Window& window, const ResponsePoint& point,
                         const FeatureSteps& steps) {
  ValueSlopes slopes(engine.sizes(), window);
  Numbers rewards(window.cells());
  for (const Dependence::Colour& colour : point.dependence.colours) {
    if (engine.problem().game().shape().has_terminal_reward == 0) break;
    const std::vector<FeatureStep> own = steps_of(colour, window, steps);
    WindowCalls(engine, window, point.neighbourhood, own)
        ->rewards(Agents::of_cells(window.states, window.lanes()), rewards.data());
    slopes.add(colour, own, rewards, point.response.values.of(window));
  }
  return {slopes.matrix(), {}, {}, last_features(engine, window, point.neighbourhood), {}};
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
    ValueSlopes slopes(engine_.sizes(), window_);
    for (const Dependence::Colour& colour : point_.dependence.colours)
      take_colour(colour, steps_of(colour, window_, steps), slopes);
    out_.values = slopes.matrix();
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

  // A row for each lane and feature: the difference of two matrices of cells, summed over the population that
  // reads it, over its step.
  SparseMatrix summed_slopes(const SparseMatrix& after, const SparseMatrix& before,
                             const Dependence::Colour& colour, std::span<const FeatureStep> steps,
                             size_t columns) const {
    SparseMatrix slopes;
    Numbers sums(columns);
    for (size_t lane = 0, first = 0; lane < window_.lanes(); ++lane, first += window_.states) {
      for (size_t reader = 0; reader < colour.size(); ++reader) {
        for (const size_t state : colour[reader].items)
          add_row(after, first + state, masses_[first + state], sums.data()),
              add_row(before, first + state, -masses_[first + state], sums.data());
        for (const SparseMatrix* matrix : {&after, &before}) {
          for (const size_t state : colour[reader].items) {
            for (size_t entry = matrix->starts[first + state]; entry < matrix->starts[first + state + 1];
                 ++entry) {
              if (double& sum = sums[matrix->columns[entry]]; sum != 0)
                slopes.add(matrix->columns[entry], std::exchange(sum, 0) / steps[reader].by_lane[lane]);
            }
          }
        }
        slopes.end_row();
      }
    }
    return slopes;
  }

  // An action may follow a kink, so it moves together with the neighbourhood in which it acts.
  void take_colour(const Dependence::Colour& colour, std::span<const FeatureStep> steps,
                   ValueSlopes& slopes) {
    const WindowCalls given(engine_, window_, point_.neighbourhood, steps),
        own(engine_, window_, moving_in(), steps);
    Choices moved = choices_;
    slopes.add(colour, steps,
               improve({given, point_.response.values.after(window_)}, point_.anchors, true, moved), values_);

    const auto add = [&](Moves::Cause cause, const SparseMatrix& after,
                         const SparseMatrix& before) -> Moves& {
      Moves& moves = out_.moves.emplace_back(
          Moves{cause, {}, summed_slopes(after, before, colour, steps, window_.cells_of_date()), {}, {0}});
      for (size_t lane = 0; lane < window_.lanes(); ++lane) {
        for (const FeatureStep& step : steps)
          moves.amounts.add(step.feature * engine_.sizes().classes + window_.class_of(lane), 1),
              moves.amounts.end_row();
        if ((lane + 1) % window_.block.width == 0) moves.first_of_date.push_back(moves.amounts.rows());
      }
      return moves;
    };
    const SparseMatrix unmoved = is_live_ ? flows_of(own, choices_) : SparseMatrix();
    if (is_live_) add(Moves::own_neighbourhood, unmoved, out_.flows);
    Moves& moves = add(Moves::given_neighbourhood, flows_of(own, moved), is_live_ ? unmoved : out_.flows);
    if (game_.features_read_action())
      moves.features = summed_slopes(features_of(engine_, window_, moved), out_.features, colour, steps,
                                     game_.features_in_layer() * engine_.sizes().classes);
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
