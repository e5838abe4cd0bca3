#include "game/agent_calls.hpp"

#include <fmt/core.h>
#include <bit>
#include "game/distribution.hpp"
#include "support/cancellation.hpp"
#include "support/words.hpp"

namespace gmfg::core {

namespace {

// The fault of a call that a check has already placed.
struct PlacedFault : std::runtime_error {
  using std::runtime_error::runtime_error;
};

bool none_negative(const AgentSuccessors& found) {
  uint64_t signs = 0;
  for (size_t entry = 0, end = found.ends[found.count - 1]; entry < end; ++entry)
    signs |= std::bit_cast<uint64_t>(found.probabilities[entry] + negative_slack);
  return signs >> 63U == 0;
}

const char* not_finite(double number) { return std::isnan(number) ? "NaN" : "infinite"; }

}  // namespace

AgentCalls::AgentCalls(const Game& game, const Batch& batch, uint32_t read) : game_(game) {
  try {
    calls_.emplace(game.instances(), batch, read);
  } catch (const std::runtime_error& fault) {
    throw std::runtime_error(fmt::format("{} at time {}: {}", game.title(), batch.time, fault.what()));
  }
}

void AgentCalls::fail(const Agents& agents, size_t agent, const std::string& what) const try {
  std::vector<std::string> action(agents.dimensions);
  for (size_t d = 0; d < agents.dimensions; ++d) action[d] = fmt::format("{:.9g}", agents.action(agent)[d]);
  game_.fail(batch().lane(agents.lanes[agent]), agents.states[agent], {},
             (action.empty() ? "" : "with the action " + join(action, ", ") + ", ") + what);
} catch (const std::runtime_error& fault) {
  throw PlacedFault(fault.what());
}

// The pieces of a compiled game stay in the cache, and those of an interpreted one are worth its calls. They
// hold whole rows of 5 or 65 actions.
template <class Call>
void AgentCalls::in_pieces(const Agents& agents, bool together, const Call& call) const {
  const GameInstances& instances = game_.instances();
  const size_t longest = game_.has_costly_calls() ? 8190 : 256;
  Batch own = batch();
  if (!together) own.own = nullptr;
  const bool one = !instances.differ() || own.own != nullptr;
  const auto variant_of = [&](size_t agent) {
    return one ? &instances.first() : &instances.of_class(own.class_of(agents.lanes[agent]));
  };
  for (size_t first = 0, end = 0; first < agents.size(); first = end) {
    Cancellation::poll();
    const Variant* variant = variant_of(first);
    const size_t limit = std::min(first + longest, agents.size());
    for (end = one ? limit : first + 1; end < limit && variant_of(end) == variant;) ++end;
    try {
      call(*variant, own, agents.entries(first, end - first), first);
    } catch (const PlacedFault&) {
      throw;
    } catch (const std::runtime_error& fault) {
      for (size_t agent = first; agent < end && !game_.has_costly_calls(); ++agent) {
        try {
          call(*variant, own, agents.entries(agent, 1), agent);
        } catch (const PlacedFault&) {
          throw;
        } catch (const std::runtime_error& alone) {
          fail(agents, agent, alone.what());
        }
      }
      throw std::runtime_error(fmt::format("{} at time {}: {}", game_.title(), own.time, fault.what()));
    }
  }
}

ActionBounds AgentCalls::bounds(const Agents& agents, bool only_box) const {
  const size_t dimensions = game_.dimensions();
  ActionBounds found{std::vector(agents.size() * dimensions, -HUGE_VAL),
                     std::vector(agents.size() * dimensions, HUGE_VAL)};
  if (game_.instances().first().continuous.bounds != nullptr && !only_box) {
    in_pieces(agents, true, [&](const Variant& own, const Batch& batch, gmfg_entries entries, size_t first) {
      entries.actions = nullptr;
      call(own.continuous.bounds, own.self, &batch, &entries, &found.low[first * dimensions],
           &found.high[first * dimensions]);
    });
  }
  for (size_t agent = 0, i = 0; agent < agents.size(); ++agent) {
    const gmfg_box& box = game_.instances().of_class(batch().class_of(agents.lanes[agent])).box;
    for (size_t d = 0; d < dimensions; ++d, ++i) {
      const double low = found.low[i], high = found.high[i];
      found.low[i] = std::max(low, box.low[d]);
      found.high[i] = std::min(high, box.high[d]);
      if (found.low[i] <= found.high[i] && low < HUGE_VAL && high > -HUGE_VAL) continue;
      fail({0, agents.lanes, agents.states}, agent,
           std::isnan(low + high)
               ? "a bound of the action is NaN"
               : fmt::format(
                     "the bounds of the action cross: it must be at least {:.9g} and at most {:.9g}{}",
                     found.low[i], found.high[i], low <= high ? ", for they lie outside its interval" : ""));
    }
  }
  return found;
}

void AgentCalls::rewards(const Agents& agents, double* out) const {
  in_pieces(agents, true,
            [&](const Variant& own, const Batch& batch, const gmfg_entries& entries, size_t first) {
              call(own.continuous.rewards, own.self, &batch, &entries, out + first);
            });
  if (kernels().all_finite(out, agents.size())) return;
  for (size_t agent = 0; agent < agents.size(); ++agent) {
    if (out[agent] == -HUGE_VAL && agents.dimensions > 0) out[agent] = least_reward;
    if (!std::isfinite(out[agent]))
      fail(agents, agent,
           fmt::format("the {}reward is {}", agents.dimensions > 0 ? "" : "terminal ",
                       not_finite(out[agent])));
  }
}

template <class Visit>
void AgentCalls::list(const Agents& agents, const Visit& visit) const {
  thread_local std::vector<size_t> ends;
  thread_local Aligned<int32_t> states;
  thread_local Numbers probabilities;
  in_pieces(
      agents, true, [&](const Variant& own, const Batch& batch, const gmfg_entries& entries, size_t first) {
        ends.resize(std::max(ends.size(), entries.count));
        gmfg_lists room{0, 4 * entries.count, ends.data(), nullptr, nullptr};
        while (room.used > room.capacity) {
          if (room.used > INT32_MAX)
            throw std::runtime_error(fmt::format("it lists {} successors", room.used));
          states.resize(std::max(states.size(), 2 * room.used));
          probabilities.resize(states.size());
          room = {states.size(), 0, ends.data(), states.data(), probabilities.data()};
          call(own.continuous.transitions, own.self, &batch, &entries, &room);
        }
        const AgentSuccessors found{first, entries.count, ends.data(), states.data(), probabilities.data()};
        if (!std::is_sorted(found.ends, found.ends + found.count) || ends[found.count - 1] != room.used)
          fail(agents, first, "the ends of its lists of successors do not rise to the room that it used");
        for (size_t index = kernels().all_below(states.data(), room.used, game_.shape().states) ? found.count
                                                                                                : 0;
             index < found.count; ++index) {
          found.of(index, [&](size_t next, double /*probability*/) {
            if (next >= game_.states())
              fail(agents, first + index,
                   fmt::format("the next state is {}, but states run from 0 to {}",
                               static_cast<int32_t>(next), game_.states() - 1));
          });
        }
        visit(found);
      });
}

void AgentCalls::require_distribution(const Agents& agents, const AgentSuccessors& found,
                                      size_t index) const {
  const size_t start = index > 0 ? found.ends[index - 1] : 0;
  if (const auto fault =
          distribution_fault(found.probabilities + start, found.ends[index] - start, 1, "transition"))
    fail(agents, found.first + index, *fault);
}

void AgentCalls::successors(const Agents& agents,
                            const std::function<void(const AgentSuccessors&)>& visit) const {
  list(agents, [&](const AgentSuccessors& found) {
    const bool all_positive = none_negative(found);
    for (size_t index = 0; index < found.count; ++index) {
      double total = 0;
      found.of(index, [&](size_t /*next*/, double probability) { total += probability; });
      if (!all_positive || !(std::abs(total - 1) <= probability_slack))
        require_distribution(agents, found, index);
    }
    visit(found);
  });
}

void AgentCalls::add_gains(const Agents& agents, const double* later, double factor, double* out) const {
  list(agents, [&](const AgentSuccessors& found) {
    const bool all_positive = none_negative(found);
    for (size_t index = 0, agent = found.first; index < found.count; ++index, ++agent) {
      const double *own = later + agents.lanes[agent] * game_.states(), here = own[agents.states[agent]];
      double total = 0, gain = 0;
      found.of(index, [&](size_t next, double probability) {
        total += probability, gain += probability * (own[next] - here);
      });
      if (!all_positive || !(std::abs(total - 1) <= probability_slack))
        require_distribution(agents, found, index);
      out[agent] += factor * gain;
    }
  });
}

void AgentCalls::features(const Agents& agents, double* out) const {
  const size_t count = game_.features_in_layer();
  in_pieces(agents, true, [&](const Variant& own, const Batch& batch, gmfg_entries entries, size_t first) {
    if (!game_.features_read_action()) entries.actions = nullptr;
    call(own.continuous.features, own.self, &batch, &entries, out + first * count);
  });
  if (kernels().all_finite(out, agents.size() * count)) return;
  const double* fault =
      std::find_if_not(out, out + agents.size() * count, [](double value) { return std::isfinite(value); });
  fail(agents, static_cast<size_t>(fault - out) / count, fmt::format("a feature is {}", not_finite(*fault)));
}

void AgentCalls::output(size_t which, const Agents& agents, double* out) const {
  in_pieces(agents, false,
            [&](const Variant& own, const Batch& batch, const gmfg_entries& entries, size_t first) {
              call(own.outputs.values, own.self, which, &batch, &entries, out + first);
            });
  for (size_t agent = 0; agent < agents.size(); ++agent) {
    if (!std::isfinite(out[agent]))
      fail(
          agents, agent,
          fmt::format("the output {} is {}", in_quotes(game_.outputs()[which].name), not_finite(out[agent])));
  }
}

}  // namespace gmfg::core
