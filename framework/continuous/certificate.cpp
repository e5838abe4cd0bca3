#include "continuous/certificate.hpp"

#include "continuous/reward_scale.hpp"
#include "support/memory.hpp"

namespace gmfg::core {

namespace {

constexpr double same_maximum = 1e-4;  // of the bounds
constexpr size_t most_points = 4;      // of a state; more than two maxima seldom tie

// Points that lie together become one, and so do all of a state that has too many. There stays room for a
// rival.
Choices gathered(const ActionSearch& search, const Choices& all) {
  if (all.weights.size() == all.rows()) return all;
  Choices few{{all.agents.dimensions}};
  for (size_t cell = 0; cell < all.rows(); ++cell) {
    const size_t first = few.weights.size();
    for (size_t agent = all.starts[cell]; agent < all.starts[cell + 1]; ++agent) {
      const double* action = all.agents.action(agent);
      const auto distance = [&](size_t other) {
        return std::sqrt(search.squared_distance(cell, few.agents.action(other), action));
      };
      size_t nearest = first;
      for (size_t other = first; other < few.weights.size(); ++other)
        nearest = distance(other) < distance(nearest) ? other : nearest;
      const size_t used = few.weights.size() - first;
      if (used == 0 || (all.starts[cell + 1] - all.starts[cell] <= most_points && used + 1 < most_points &&
                        distance(nearest) > 10 * same_maximum)) {
        few.add(all.agents, agent, all.weights[agent]);
        continue;
      }
      const double share = all.weights[agent] / (few.weights[nearest] += all.weights[agent]);
      for (size_t d = 0; d < all.agents.dimensions; ++d)
        few.agents.action(nearest)[d] += share * (action[d] - few.agents.action(nearest)[d]);
    }
    few.end_row();
  }
  return few;
}

double distance_to_row(const ActionSearch& search, const Choices& choices, size_t cell,
                       const double* action) {
  double least = HUGE_VAL;
  for (size_t agent = choices.starts[cell]; agent < choices.starts[cell + 1]; ++agent)
    least = std::min(least, search.squared_distance(cell, choices.agents.action(agent), action));
  return std::sqrt(least);
}

// Adds one agent at the most to each row, at the weight 0. In a full row it takes the place of the last that
// has none.
void add_rivals(const Choices& rivals, Choices& choices) {
  if (rivals.weights.empty()) return;
  Choices joined{{choices.agents.dimensions}};
  for (size_t cell = 0; cell < choices.rows(); ++cell) {
    const bool has_rival = rivals.starts[cell] < rivals.starts[cell + 1];
    const size_t first = choices.starts[cell], end = choices.starts[cell + 1];
    size_t dropped = end;
    for (size_t agent = first; has_rival && end - first >= most_points && agent < end; ++agent)
      dropped = choices.weights[agent] == 0 ? agent : dropped;
    for (size_t agent = first; agent < end; ++agent) {
      if (agent != dropped) joined.add(choices.agents, agent, choices.weights[agent]);
    }
    if (has_rival) joined.add(rivals.agents, rivals.starts[cell], 0);
    joined.end_row();
  }
  choices = std::move(joined);
}

struct Rivals {
  Choices choices;
  bool any_better = false;
};

// Climbs from each peak of the grid that the response does not explain, and takes the best of each cell.
Rivals rivals_of(const ActionSearch& search, const Choices& best, Input values) {
  const double spacing = 1 / static_cast<double>(search.grid().each - 1);
  const Choices peaks = search.peaks();
  Choices others{{best.agents.dimensions}};
  const auto is_better = [&](size_t cell, double q) {
    return search.baseline(cell) + q >
           values[cell] + 1e-11 * (std::abs(values[cell]) + std::abs(q) + search.least_value());
  };
  for (size_t cell = 0; cell < peaks.rows(); ++cell) {
    for (size_t peak = peaks.starts[cell]; peak < peaks.starts[cell + 1]; ++peak) {
      if (is_better(cell, peaks.weights[peak]) ||
          distance_to_row(search, best, cell, peaks.agents.action(peak)) > spacing)
        others.add(peaks.agents, peak, 0);
    }
    others.end_row();
  }
  const Numbers q = search.climb(others.agents, {});
  Rivals found{{{best.agents.dimensions}}};
  for (size_t cell = 0; cell < others.rows(); ++cell) {
    std::optional<size_t> rival;
    for (size_t peak = others.starts[cell]; peak < others.starts[cell + 1]; ++peak) {
      const bool is_new = is_better(cell, q[peak]) ||
                          distance_to_row(search, best, cell, others.agents.action(peak)) > same_maximum;
      if (is_new && (!rival || q[peak] > q[*rival])) rival = peak;
    }
    if (rival && (is_better(cell, q[*rival]) || best.starts[cell + 1] - best.starts[cell] < most_points)) {
      found.choices.add(others.agents, *rival, 0);
      found.any_better = found.any_better || is_better(cell, q[*rival]);
    }
    found.choices.end_row();
  }
  return found;
}

struct ClassSums {
  Numbers losses, best_values, gaps;
};

class WindowCertifier {
 public:
  WindowCertifier(const WindowCalls& calls, const Mixture& policy, Certificate& out)
      : out_(out),
        window_(calls.window),
        sizes_(calls.engine.sizes()),
        search_(calls, out.best.values.after(window_)),
        own_(choices_of(calls, policy)),
        values_(out.best.values.of(window_)),
        is_on_levels_(policy.is_on_levels()) {
    if (sizes_.stationary() || window_.dates > 1) flows_ = flows_of(calls, own_);
  }

  // The policy's own values are the start, so one that is nearly optimal takes a step or two.
  void respond() {
    constexpr int most_searches = 100;
    Choices &policy = out_.policy[window_.index], &best = out_.best.policy[window_.index];
    best = policy = gathered(search_, own_);
    if (flows_) evaluate();
    for (int round = 0;; ++round) {
      iterate_policy(search_, {}, exact_change, best, values_, round == 0 && is_on_levels_ ? 1 : 0);
      const Rivals rivals = rivals_of(search_, best, values_);
      add_rivals(rivals.choices, best);
      add_rivals(rivals.choices, policy);
      if (!rivals.any_better) return;
      if (!flows_) return iterate_policy(search_, {}, exact_change, best, values_);
      if (round == most_searches + window_.dates)
        throw std::runtime_error("policy iteration does not settle");
    }
  }

  void add_shortfalls(Input masses, ClassSums& sums) const {
    const Choices& best = out_.best.policy[window_.index];
    const Numbers q = search_.advantages(own_.agents);
    Numbers losses(window_.cells()), gaps(window_.cells());
    for (size_t agent = 0; agent < q.size(); ++agent) {
      const size_t cell = own_.agents.cell(agent, window_.states);
      const double loss = std::max(values_[cell] - search_.baseline(cell) - q[agent], 0.0),
                   distance = distance_to_row(search_, best, cell, own_.agents.action(agent));
      losses[cell] += own_.weights[agent] * loss;
      if (distance > 0)
        gaps[cell] += own_.weights[agent] * std::min(distance, 2 * loss / distance / out_.reward_scale);
    }
    if (sizes_.stationary()) sum_over_time(sizes_, window_, *flows_, 1e-7, losses);
    for (size_t lane = 0, first = 0; lane < window_.lanes(); ++lane, first += window_.states) {
      const auto mean = [&](const double* numbers) {
        return kernels().dot(&masses[first], numbers + first, window_.states);
      };
      sums.losses[window_.class_of(lane)] +=
          std::pow(sizes_.discount, window_.time_of(lane)) * mean(losses.data());
      sums.gaps[window_.class_of(lane)] += mean(gaps.data()) / sizes_.steps();
      if (window_.time_of(lane) == 0) sums.best_values[window_.class_of(lane)] = mean(values_.data());
    }
  }

 private:
  // The values are 0 so far.
  void evaluate() {
    const Numbers q = search_.advantages(own_.agents);
    if (std::ranges::min(q) <= AgentCalls::least_reward / 2) return;
    Numbers sums(window_.cells());
    for (size_t agent = 0; agent < q.size(); ++agent) {
      const size_t cell = own_.agents.cell(agent, window_.states);
      sums[cell] += own_.weights[agent] * (q[agent] + search_.baseline(cell));
    }
    sum_over_time(sizes_, window_, *flows_, exact_change, sums);
    std::ranges::copy(sums, values_.begin());
  }

  Certificate& out_;
  const Window& window_;
  const Sizes& sizes_;
  ActionSearch search_;
  Choices own_;
  Output values_;
  bool is_on_levels_;                  // and so far from the best response
  std::optional<SparseMatrix> flows_;  // if the window's values depend on each other
};

}  // namespace

Certificate certify(Engine& engine, const Mixture& policy, FieldView population, Numbers neighbourhood) {
  keep_freed_memory();
  const Windows windows(engine);
  Certificate out{std::move(neighbourhood),
                  {},
                  AllChoices(windows.size()),
                  {AllChoices(windows.size()), CellField(engine.sizes())}};
  out.reward_scale = scale_of_rewards(engine);
  const CellField masses(population);
  const Numbers zeros(engine.sizes().classes);
  ClassSums sums{zeros, zeros, zeros};
  for_blocks(engine, [&](size_t /*worker*/, const Block& block) {
    if (!engine.sizes().stationary()) set_terminal_values(engine, block, out.neighbourhood, out.best.values);
    for (int number = windows.acting(); number-- > 0;) {
      const WindowCalls calls(engine, windows.at(block, number), out.neighbourhood);
      WindowCertifier window(calls, policy, out);
      window.respond();
      window.add_shortfalls(masses.of(calls.window), sums);
    }
  });
  out.action_gap = engine.classes().mean(sums.gaps);
  out.assessment = {std::move(sums.best_values), std::move(sums.losses)};
  return out;
}

}  // namespace gmfg::core
