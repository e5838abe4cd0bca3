#include "continuous/certificate.hpp"

#include <gmfg/math.hpp>
#include <numeric>
#include "continuous/flow.hpp"
#include "continuous/sparse_chain.hpp"

namespace gmfg::core {

namespace {

constexpr double same_maximum = 1e-4;  // of the bounds

class TileCertifier {
 public:
  TileCertifier(const ActionSearch& search, const Place& at, const Mixture& policy, Certificate& out)
      : search_(search),
        at_(at),
        out_(out),
        choices_(choices_of(search.calls().game(), policy, at, search.bounds())),
        dimensions_(choices_.agents.dimensions),
        columns_(out.best.values.tile(at.block, at.time).size()) {
    fill_slots();
  }

  const Choices& choices() const { return choices_; }

  // Climbs from each peak of the grid that no slot has reached, and gives the best one a slot. Returns
  // whether one of them is better than the values.
  bool add_peaks(const double* values) {
    const double cell = 1 / static_cast<double>(search_.grid().each - 1);
    const Agents peaks = search_.peaks();
    const Numbers heights = search_.advantages(peaks);
    Agents others{dimensions_};
    for (size_t peak = 0; peak < peaks.size(); ++peak) {
      const size_t column = peaks.column(peak, at_.block.width);
      const bool explained = is_reached(column, peaks.action(peak), cell) &&
                             search_.baseline(column) + heights[peak] <= values[column];
      if (!explained && heights[peak] > AgentCalls::least_reward / 2) others.add(peaks, peak);
    }
    const Numbers q = search_.climb(others, {});
    bool any_better = false;
    for (size_t first = 0, end = 0; first < others.size(); first = end) {
      const size_t column = others.column(first, at_.block.width);
      std::optional<size_t> rival;
      const auto is_better = [&](size_t peak) {
        return search_.baseline(column) + q[peak] >
               values[column] + 1e-12 * (std::abs(values[column]) + std::abs(q[peak]));
      };
      for (; end < others.size() && others.column(end, at_.block.width) == column; ++end) {
        if ((is_better(end) || !is_reached(column, others.action(end), same_maximum)) &&
            (!rival || q[end] > q[*rival]))
          rival = end;
      }
      if (!rival || (!is_better(*rival) && has_idle_slot(column))) continue;
      any_better = any_better || is_better(*rival);
      give_slot(column, others.action(*rival));
    }
    return any_better;
  }

  // What each column loses in this step, and the same for the action gap.
  std::pair<Numbers, Numbers> shortfalls(const double* values) const {
    Numbers losses(columns_), gaps(columns_);
    const Numbers q = search_.advantages(choices_.agents);
    for (size_t agent = 0; agent < q.size(); ++agent) {
      const size_t column = choices_.agents.column(agent, at_.block.width);
      const double loss = std::max(values[column] - search_.baseline(column) - q[agent], 0.0),
                   distance = distance_to_slots(column, choices_.agents.action(agent));
      losses[column] += choices_.weights[agent] * loss;
      if (distance > 0)
        gaps[column] += choices_.weights[agent] * std::min(distance, 2 * loss / distance / out_.reward_scale);
    }
    return {std::move(losses), std::move(gaps)};
  }

 private:
  double& point(Response& response, size_t slot, size_t column, size_t d = 0) const {
    return response.points.tile(at_.block, at_.time)[(slot * dimensions_ + d) * columns_ + column];
  }
  double& weight(size_t slot, size_t column) const {
    return out_.policy.weights.tile(at_.block, at_.time)[slot * columns_ + column];
  }
  size_t slots_used(size_t column) const {
    size_t used = 0;
    while (used < Response::slots && !std::isnan(point(out_.policy, used, column))) ++used;
    return used;
  }
  bool has_idle_slot(size_t column) const { return weight(slots_used(column) - 1, column) == 0; }

  double distance(Response& response, size_t slot, size_t column, const double* action) const {
    double own[GMFG_MOST_DIMENSIONS];
    for (size_t d = 0; d < dimensions_; ++d) own[d] = point(response, slot, column, d);
    return std::sqrt(search_.squared_distance(column, own, action));
  }
  double distance_to_slots(size_t column, const double* action) const {
    double least = HUGE_VAL;
    for (size_t slot = 0; slot < slots_used(column); ++slot)
      least = std::min(least, distance(out_.best, slot, column, action));
    return least;
  }
  bool is_reached(size_t column, const double* action, double within) const {
    return distance_to_slots(column, action) <= within;
  }

  // Points that lie together share a slot, and so do all of a policy that has too many. One slot stays free
  // for a rival.
  void fill_slots() {
    for (size_t first = 0, end = 0; first < choices_.agents.size(); first = end) {
      const size_t column = choices_.agents.column(first, at_.block.width);
      while (end < choices_.agents.size() && choices_.agents.column(end, at_.block.width) == column) ++end;
      for (size_t agent = first, used = 0; agent < end; ++agent) {
        const double* action = choices_.agents.action(agent);
        size_t slot = 0, nearest = 0;
        for (; slot < used; ++slot)
          nearest =
              distance(out_.policy, slot, column, action) < distance(out_.policy, nearest, column, action)
                  ? slot
                  : nearest;
        const bool joins = used > 0 && (end - first > Response::slots || used + 1 == Response::slots ||
                                        distance(out_.policy, nearest, column, action) <= 10 * same_maximum);
        slot = joins ? nearest : used++;
        const double share = choices_.weights[agent] / (weight(slot, column) += choices_.weights[agent]);
        for (size_t d = 0; d < dimensions_; ++d) {
          double& own = point(out_.policy, slot, column, d);
          point(out_.best, slot, column, d) = own = joins ? own + share * (action[d] - own) : action[d];
        }
      }
    }
  }

  void give_slot(size_t column, const double* action) {
    const size_t slot = std::min(slots_used(column), Response::slots - 1);
    for (size_t d = 0; d < dimensions_; ++d)
      point(out_.policy, slot, column, d) = point(out_.best, slot, column, d) = action[d];
  }

  const ActionSearch& search_;
  Place at_;
  Certificate& out_;
  Choices choices_;
  size_t dimensions_, columns_;
};

struct LaneSums {
  Numbers losses, best_values, gaps;
};

void add_by_lane(Tile<const double> masses, const double* numbers, double factor, const Block& block,
                 Numbers& sums) {
  kernels().add_lane_dots(masses.states, masses.width, masses.data, numbers, factor, &sums[block.first]);
}

// The policy's own values are the start, so one that is nearly optimal takes a step or two.
void certify_stationary(const Engine& engine, Place at, const Mixture& policy, FieldView population,
                        Certificate& out, LaneSums& sums) {
  constexpr int most_searches = 100;
  const double discount = engine.sizes().discount;
  const Tile<double> values = out.best.values.tile(at.block, 0);
  const ActionSearch search(engine, at, out.neighbourhood, values.data);
  TileCertifier tile(search, at, policy, out);
  const std::vector<SparseMatrix> chains = chains_of(search.calls(), tile.choices());
  const auto sum_up = [&](Tile<double> numbers, double accuracy) {
    for (size_t lane = 0; lane < numbers.width; ++lane) {
      Numbers own = lane_of(numbers, lane);
      sum_discounted(chains[lane], discount, accuracy, own);
      set_lane(numbers, lane, own);
    }
  };
  const Numbers rewards = search.advantages(tile.choices().agents);
  if (std::ranges::min(rewards) > AgentCalls::least_reward / 2) {
    for (size_t agent = 0; agent < rewards.size(); ++agent)
      values[tile.choices().agents.column(agent, values.width)] +=
          tile.choices().weights[agent] * rewards[agent];
    sum_up(values, 1e-7);
  }
  for (int round = 0;; ++round) {
    iterate_policy(search, at, discount, {}, out.best);
    if (!tile.add_peaks(values.data)) break;
    if (round == most_searches) throw std::runtime_error("policy iteration does not settle");
  }
  auto [losses, gaps] = tile.shortfalls(values.data);
  sum_up({losses.data(), 1, values.states, values.width}, 1e-7);
  const Tile<const double> masses = population.tile(at.block, 0);
  add_by_lane(masses, losses.data(), 1, at.block, sums.losses);
  add_by_lane(masses, gaps.data(), 1, at.block, sums.gaps);
}

void certify_path(const Engine& engine, Place at, const Mixture& policy, FieldView population,
                  Certificate& out, LaneSums& sums) {
  const Sizes& sizes = engine.sizes();
  terminal_values(engine, at.block, out.neighbourhood, out.best.values.tile(at.block, sizes.horizon).data);
  for (at.time = sizes.horizon; at.time-- > 0;) {
    double* values = out.best.values.tile(at.block, at.time).data;
    const ActionSearch search(engine, at, out.neighbourhood,
                              out.best.values.tile(at.block, at.time + 1).data);
    TileCertifier tile(search, at, policy, out);
    improve(search, at, {}, out.best, values);
    if (tile.add_peaks(values)) improve(search, at, {}, out.best, values);
    const auto [losses, gaps] = tile.shortfalls(values);
    add_by_lane(population.tile(at.block, at.time), losses.data(), std::pow(sizes.discount, at.time),
                at.block, sums.losses);
    add_by_lane(population.tile(at.block, at.time), gaps.data(), 1.0 / sizes.horizon, at.block, sums.gaps);
  }
}

}  // namespace

Certificate certify(const Engine& engine, const Mixture& policy, FieldView population,
                    Numbers neighbourhood) {
  Certificate out{std::move(neighbourhood), {}, Response(engine), Response(engine)};
  out.reward_scale = scale_of_rewards(engine, out.neighbourhood);
  const Numbers zeros(engine.sizes().classes);
  LaneSums sums{zeros, zeros, zeros};
  for_blocks(engine, [&](size_t worker, const Block& block) {
    (engine.sizes().stationary() ? certify_stationary : certify_path)(engine, {worker, block, 0}, policy,
                                                                      population, out, sums);
    add_by_lane(population.tile(block, 0), out.best.values.tile(block, 0).data, 1, block, sums.best_values);
  });
  out.action_gap = engine.classes().mean(sums.gaps);
  out.assessment = {std::move(sums.best_values), std::move(sums.losses)};
  return out;
}

double scale_of_rewards(const Engine& engine, Input neighbourhood) {
  const Game& game = engine.problem().game();
  const Sizes& sizes = engine.sizes();
  const Levels levels{game.dimensions(), 5};
  Numbers shortfalls;
  const auto add = [&](const Numbers& rewards) {
    const double best = std::ranges::max(rewards);
    for (const double reward : rewards) {
      if (reward < best && reward > AgentCalls::least_reward) shortfalls.push_back(best - reward);
    }
  };
  for (int time = sizes.steps() - 1; time >= 0; time -= sizes.steps() / 4 + 1) {
    const AgentCalls calls(game, engine.classes().batch(sizes.block(0), time, neighbourhood).lane(0));
    const ActionBounds bounds = calls.bounds();
    Agents agents{game.dimensions()};
    double action[GMFG_MOST_DIMENSIONS];
    for (size_t state = 0; state < sizes.states; state += sizes.states / 256 + 1) {
      for (size_t level = 0; level < levels.count(); ++level) {
        levels.place(level, bounds, state, action);
        agents.add(0, state, action);
      }
    }
    Numbers rewards(agents.size());
    calls.rewards(agents, rewards.data());
    add(rewards);
  }
  if (!sizes.stationary()) {
    Numbers last(sizes.states * sizes.block(0).width);
    terminal_values(engine, sizes.block(0), neighbourhood, last.data());
    add(last);
  }
  return shortfalls.empty() ? 1 : std::pow(10.0, std::floor(std::log10(ordinary_spread(shortfalls))));
}

}  // namespace gmfg::core
