#include "continuous/action_search.hpp"

#include "continuous/line_search.hpp"

namespace gmfg::core {

namespace {

constexpr size_t grid_points[] = {65, 17, 9};  // in each dimension
constexpr size_t most_peaks = 6;

}  // namespace

ActionSearch::ActionSearch(const Engine& engine, const Place& at, Input neighbourhood, const double* later)
    : calls_(engine.problem().game(), engine.classes().batch(at.block, at.time, neighbourhood)),
      bounds_(calls_.bounds()),
      later_(later),
      discount_(engine.sizes().discount),
      width_(at.block.width),
      dimensions_(calls_.game().dimensions()),
      grid_{dimensions_, std::max(grid_points[dimensions_ - 1], calls_.game().levels().each)} {}

double ActionSearch::length(size_t column, size_t dimension) const {
  const double length =
      bounds_.high[column * dimensions_ + dimension] - bounds_.low[column * dimensions_ + dimension];
  return std::isfinite(length) && length > 0 ? length : 1;
}

double ActionSearch::squared_distance(size_t column, const double* first, const double* second) const {
  double total = 0;
  for (size_t d = 0; d < dimensions_; ++d) {
    const double move = (first[d] - second[d]) / length(column, d);
    total += move * move;
  }
  return total;
}

Numbers ActionSearch::advantages(const Agents& agents) const {
  Numbers q(agents.size());
  calls_.rewards(agents, q.data());
  calls_.successors(agents, [&](const AgentSuccessors& found) {
    for (size_t agent = found.first; agent < found.first + found.count; ++agent) {
      const double *own = later_ + agents.lanes[agent], here = own[agents.states[agent] * width_];
      double gain = 0;
      found.of(agent - found.first,
               [&](size_t state, double probability) { gain += probability * (own[state * width_] - here); });
      q[agent] += discount_ * gain;
    }
  });
  return q;
}

Numbers ActionSearch::climb_from(size_t dimension, Agents& agents, const Pull& pull) const {
  if (dimension == dimensions_) {
    Numbers q = advantages(agents);
    for (size_t agent = 0; agent < agents.size() && pull.damping > 0; ++agent)
      q[agent] -= pull.damping / 2 *
                  squared_distance(agents.column(agent, width_), agents.action(agent),
                                   &pull.anchors[agent * dimensions_]);
    return q;
  }
  constexpr size_t probes = LineSearch::probes, most_rounds = 200;
  std::vector<LineSearch> searches;
  std::vector<size_t> open;
  searches.reserve(agents.size());
  for (size_t agent = 0; agent < agents.size(); ++agent) {
    const size_t i = agents.column(agent, width_) * dimensions_;
    for (size_t d = dimension; d < dimensions_; ++d)
      agents.action(agent)[d] = std::clamp(agents.action(agent)[d], bounds_.low[i + d], bounds_.high[i + d]);
    if (!searches
             .emplace_back(agents.action(agent)[dimension], bounds_.low[i + dimension],
                           bounds_.high[i + dimension])
             .done())
      open.push_back(agent);
  }
  Agents trials{dimensions_};
  Pull trial_pull{pull.damping};
  for (size_t round = 0; !open.empty(); ++round) {
    if (round == most_rounds)
      calls_.fail(
          agents, open[0],
          "the search for the best action does not end; is the reward a function of its arguments alone?");
    trials.lanes.resize(open.size() * probes);
    trials.states.resize(open.size() * probes);
    trials.actions.resize(open.size() * probes * dimensions_);
    trial_pull.anchors.resize(pull.damping > 0 ? trials.actions.size() : 0);
    for (size_t trial = 0; trial < trials.size(); ++trial) {
      const size_t agent = open[trial / probes];
      trials.lanes[trial] = agents.lanes[agent];
      trials.states[trial] = agents.states[agent];
      for (size_t d = 0; d < dimensions_; ++d)
        trials.action(trial)[d] =
            d == dimension ? searches[agent].probe(trial % probes) : agents.action(agent)[d];
      for (size_t d = 0; d < dimensions_ && pull.damping > 0; ++d)
        trial_pull.anchors[trial * dimensions_ + d] = pull.anchors[agent * dimensions_ + d];
    }
    const Numbers values = climb_from(dimension + 1, trials, trial_pull);
    for (size_t index = 0; index < open.size(); ++index) {
      LineSearch& search = searches[open[index]];
      search.advance(&values[index * probes]);
      for (size_t d = dimension; d < dimensions_; ++d)
        agents.action(open[index])[d] = trials.action(index * probes + probes / 2)[d];
      if (search.is_unbounded())
        calls_.fail(agents, open[index],
                    "the action's value still rises, so the best response is unbounded. Give the action a "
                    "bound or a cost");
    }
    std::erase_if(open, [&](size_t agent) { return searches[agent].done(); });
  }
  for (size_t agent = 0; agent < agents.size(); ++agent)
    agents.action(agent)[dimension] = searches[agent].best();
  return climb_from(dimension + 1, agents, pull);
}

Agents ActionSearch::peaks() const {
  const size_t count = grid_.count(), columns = bounds_.low.size() / dimensions_,
               at_once = std::max<size_t>(16384 / count, 1);
  Agents found{dimensions_}, points{dimensions_};
  std::vector<size_t> own;
  for (size_t first = 0; first < columns; first += at_once) {
    points.clear();
    for (size_t column = first; column < std::min(first + at_once, columns); ++column) {
      points.lanes.resize(points.size() + count, static_cast<int32_t>(column % width_));
      points.states.resize(points.size() + count, static_cast<int32_t>(column / width_));
      points.actions.resize(points.size() * dimensions_);
      for (size_t level = 0; level < count; ++level)
        grid_.place(level, bounds_, column, points.action(points.size() - count + level));
    }
    const Numbers q = advantages(points);
    for (size_t start = 0; start < q.size(); start += count) {
      own.clear();
      for (size_t level = 0, i = start; level < count; ++level, ++i) {
        bool is_peak = true;  // of equal neighbours, the first counts
        for (size_t d = 0, step = 1; d < dimensions_ && is_peak; ++d, step *= grid_.each) {
          const size_t index = dimensions_ == 1 ? level : level / step % grid_.each;
          is_peak = (index + 1 == grid_.each || q[i] >= q[i + step]) && (index == 0 || q[i] > q[i - step]);
        }
        if (is_peak) own.push_back(i);
      }
      std::ranges::stable_sort(own, std::greater(), [&](size_t i) { return q[i]; });
      for (size_t rank = 0; rank < std::min(own.size(), most_peaks); ++rank) found.add(points, own[rank]);
    }
  }
  return found;
}

}  // namespace gmfg::core
