#include "continuous/action_search.hpp"

#include "continuous/line_search.hpp"

namespace gmfg::core {

namespace {

constexpr size_t grid_points[] = {65, 17, 9};  // in each dimension
constexpr size_t most_peaks = 6;

constexpr const char* unbounded_response =
    "the action's value still rises, so the best response is unbounded. Give the action a bound or a cost";

// Under a fixed cost of acting, 0 is a peak without any width. So the inner level that is nearest to it goes
// there.
void snap_to_zero(double low, double high, size_t stride, Output levels) {
  double nearest = HUGE_VAL;
  for (size_t i = 0; i < levels.size(); i += stride) {
    if (levels[i] > low && levels[i] < high && std::abs(levels[i]) < std::abs(nearest)) nearest = levels[i];
  }
  for (size_t i = 0; i < levels.size(); i += stride) levels[i] = levels[i] == nearest ? 0 : levels[i];
}

}  // namespace

ActionSearch::ActionSearch(const WindowCalls& calls, const double* later)
    : calls_(calls),
      bounds_(calls->bounds()),
      later_(later),
      discount_(calls.engine.sizes().discount),
      states_(calls.window.states),
      dimensions_(calls->game().dimensions()),
      grid_{dimensions_, std::max(grid_points[dimensions_ - 1], calls->game().levels().each)} {}

double ActionSearch::squared_distance(size_t cell, const double* first, const double* second) const {
  double total = 0;
  for (size_t d = 0, i = cell * dimensions_; d < dimensions_; ++d, ++i) {
    const double length = bounds_.high[i] - bounds_.low[i],
                 move = (first[d] - second[d]) / (std::isfinite(length) && length > 0 ? length : 1);
    total += move * move;
  }
  return total;
}

Numbers ActionSearch::advantages(const Agents& agents) const {
  Numbers q(agents.size());
  calls_->rewards(agents, q.data());
  if (parabolas_.empty()) calls_->add_gains(agents, later_, discount_, q.data());
  for (size_t agent = 0; agent < q.size() && !parabolas_.empty(); ++agent) {
    for (size_t d = 0, first = agents.cell(agent, states_) * dimensions_; d < dimensions_; ++d) {
      const Parabola& own = parabolas_[first + d];
      const double move = agents.action(agent)[d] - own.centre;
      q[agent] += move * (own.slope + move * own.curvature / 2);
    }
  }
  if (calls_.engine.problem().social())
    kernels().add_multiple(tolls_of(calls_.calls, agents).data(), -1, q.size(), q.data());
  return q;
}

Numbers ActionSearch::damped_advantages(const Agents& agents, const Ascent& ascent) const {
  Numbers q = advantages(agents);
  for (size_t agent = 0; agent < agents.size() && ascent.damping > 0; ++agent)
    q[agent] -= ascent.damping / 2 *
                squared_distance(agents.cell(agent, states_), agents.action(agent),
                                 &ascent.anchors[agent * dimensions_]);
  return q;
}

Numbers ActionSearch::climb(Agents& agents, const Ascent& ascent, Numbers* curvatures) const {
  constexpr size_t most_rounds = 300;
  const size_t dimension = ascent.first_dimension, at_once = calls_->game().has_costly_calls() ? 8192 : 512;
  if (dimension == dimensions_) return damped_advantages(agents, ascent);
  const bool is_last = dimension + 1 == dimensions_;
  Numbers q(agents.size()), later_curvatures;
  if (curvatures != nullptr) curvatures->assign(agents.actions.size(), 0);
  std::vector<LineSearch> searches;
  std::vector<size_t> open;
  std::vector<double> anchors;
  Agents trials{dimensions_};
  searches.reserve(std::min(at_once, agents.size()));
  for (size_t first = 0; first < agents.size(); first += at_once) {
    searches.clear();
    for (size_t agent = first; agent < std::min(first + at_once, agents.size()); ++agent) {
      const size_t i = agents.cell(agent, states_) * dimensions_;
      searches.emplace_back(agents.action(agent)[dimension], bounds_.low[i + dimension],
                            bounds_.high[i + dimension], LineSearch::Manner{ascent.rough, !is_last});
      open.push_back(agent);
    }
    for (size_t round = 0; !open.empty(); ++round) {
      if (round == most_rounds) {
        const size_t i = agents.cell(open[0], states_) * dimensions_ + dimension;
        calls_->fail(agents, open[0],
                     std::isinf(bounds_.high[i] - bounds_.low[i])
                         ? unbounded_response
                         : "the search for the best action does not end; is the reward a function of its "
                           "arguments alone?");
      }
      size_t count = 0;
      for (const size_t agent : open) count += searches[agent - first].probes();
      trials.resize(count);
      anchors.resize(ascent.damping > 0 ? trials.actions.size() : 0);
      for (size_t trial = 0; const size_t agent : open) {
        const LineSearch& search = searches[agent - first];
        for (size_t probe = 0; probe < search.probes(); ++probe, ++trial) {
          trials.lanes[trial] = agents.lanes[agent];
          trials.states[trial] = agents.states[agent];
          if (dimensions_ > 1) std::copy_n(agents.action(agent), dimensions_, trials.action(trial));
          if (ascent.damping > 0)
            std::copy_n(&ascent.anchors[agent * dimensions_], dimensions_, &anchors[trial * dimensions_]);
          trials.action(trial)[dimension] = search.probe(probe);
        }
      }
      const Numbers values = climb(trials, {ascent.damping, anchors, false, dimension + 1},
                                   curvatures != nullptr ? &later_curvatures : nullptr);
      size_t trial = 0, left = 0;
      for (const size_t agent : open) {
        LineSearch& search = searches[agent - first];
        const size_t probes = search.probes(), middle = trial + probes / 2;
        search.advance(&values[std::exchange(trial, trial + probes)]);
        agents.action(agent)[dimension] = search.best();
        if (search.is_unbounded()) calls_->fail(agents, agent, unbounded_response);
        for (size_t d = dimension + 1; d < dimensions_; ++d) {
          agents.action(agent)[d] = trials.action(middle)[d];
          if (curvatures != nullptr)
            (*curvatures)[agent * dimensions_ + d] = later_curvatures[middle * dimensions_ + d];
        }
        if (curvatures != nullptr) (*curvatures)[agent * dimensions_ + dimension] = search.curvature();
        q[agent] = search.value();
        if (search.probes() > 0) open[left++] = agent;
      }
      open.resize(left);
    }
  }
  return q;
}

ActionSearch ActionSearch::smoothed(const Agents& agents, double width) const {
  ActionSearch smooth = *this;
  Agents centres = agents;
  std::vector<double> steps(agents.actions.size());
  for (size_t i = 0; i < steps.size(); ++i) {
    const double length = bounds_.high[i] - bounds_.low[i];
    steps[i] = width * (std::isfinite(length) ? length : std::max(std::abs(agents.actions[i]), 1.0));
    centres.actions[i] =
        std::max(std::min(agents.actions[i], bounds_.high[i] - steps[i]), bounds_.low[i] + steps[i]);
  }
  const auto gains_at = [&](size_t dimension, double side) {
    Agents moved = centres;
    for (size_t i = dimension; i < steps.size(); i += dimensions_)
      moved.actions[i] = std::clamp(moved.actions[i] + side * steps[i], bounds_.low[i], bounds_.high[i]);
    Numbers gains(moved.size());
    calls_->add_gains(moved, later_, discount_, gains.data());
    return gains;
  };
  const Numbers middle = gains_at(0, 0);
  smooth.parabolas_.resize(steps.size());
  for (size_t d = 0; d < dimensions_; ++d) {
    const Numbers below = gains_at(d, -1), above = gains_at(d, 1);
    for (size_t cell = 0, i = d; cell < middle.size(); ++cell, i += dimensions_) {
      if (steps[i] == 0) continue;
      const double bend = std::min(below[cell] - 2 * middle[cell] + above[cell], 0.0);
      smooth.parabolas_[i] = {centres.actions[i], (above[cell] - below[cell]) / 2 / steps[i],
                              bend / steps[i] / steps[i]};
    }
  }
  return smooth;
}

Choices ActionSearch::peaks() const {
  const size_t count = grid_.count(), cells = window().cells(),
               at_once = std::max<size_t>((calls_->game().has_costly_calls() ? 8190 : 2048) / count, 1);
  Choices found{{dimensions_}};
  Agents points{dimensions_};
  std::vector<size_t> own;
  std::vector<double> shares;  // [level][dimension]
  const ActionBounds unit{std::vector(dimensions_, 0.0), std::vector(dimensions_, 1.0)};
  shares.resize(count * dimensions_);
  for (size_t level = 0; level < count; ++level) grid_.place(level, unit, 0, &shares[level * dimensions_]);
  for (size_t first = 0; first < cells; first += at_once) {
    points.resize(std::min(at_once, cells - first) * count);
    for (size_t start = 0, cell = first; start < points.size(); start += count, ++cell) {
      std::fill_n(&points.lanes[start], count, cell / states_);
      std::fill_n(&points.states[start], count, cell % states_);
      for (size_t d = 0; d < dimensions_; ++d) {
        const double low = bounds_.low[cell * dimensions_ + d], high = bounds_.high[cell * dimensions_ + d];
        for (size_t i = d; i < shares.size(); i += dimensions_)
          points.action(start)[i] = action_at(shares[i], low, high);
        if (low < 0 && high > 0)
          snap_to_zero(low, high, dimensions_, {points.action(start) + d, shares.size() - d});
      }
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
        if (is_peak && q[i] > AgentCalls::least_reward / 2) own.push_back(i);
      }
      std::ranges::sort(own, {}, [&](size_t i) { return std::pair(-q[i], i); });
      for (size_t rank = 0; rank < std::min(own.size(), most_peaks); ++rank)
        found.add(points, own[rank], q[own[rank]]);
      found.end_row();
    }
  }
  return found;
}

}  // namespace gmfg::core
