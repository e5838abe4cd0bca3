// A batch is checked as a whole. Only after a fault is it asked again entry by entry, to find the place.
#include "engine/game.hpp"

#include <fmt/core.h>

#include <cmath>

#include "engine/distribution.hpp"
#include "support/words.hpp"

namespace gmfg::core {
namespace {

template <class Function, class... Arguments>
bool succeeds(gmfg_error& error, Function function, Arguments... arguments) {
  error.message[0] = error.parameter[0] = '\0';
  return function(arguments..., &error) == GMFG_OK;
}

void require_finite(double number, const char* what) {
  if (!std::isfinite(number))
    throw std::runtime_error(
        fmt::format("the {} is {}, but must be finite", what, std::isnan(number) ? "NaN" : "infinite"));
}

void require_state(int32_t next, int32_t states) {
  if (next < 0 || next >= states)
    throw std::runtime_error(
        fmt::format("the next state is {}, but states run from 0 to {}", next, states - 1));
}

void require_distribution(const double* first, size_t count, size_t stride, const char* what) {
  if (const auto fault = distribution_fault(first, count, stride, what)) throw std::runtime_error(*fault);
}

}  // namespace

Game::Game(const Instance& instance, std::optional<int> horizon)
    : instance_(instance),
      game_(instance.handle().table<gmfg_game>(GMFG_TABLE_GAME)),
      model_(instance.handle().table<gmfg_model>(GMFG_TABLE_MODEL)),
      simulator_(instance.handle().table<gmfg_simulator>(GMFG_TABLE_SIMULATOR)),
      horizon_(horizon.value_or(game_.default_horizon)) {
  instance.blamed([&] {
    if (game_.shape == nullptr || game_.initial == nullptr)
      throw BadInput("its table " GMFG_TABLE_GAME " lacks `shape` or `initial`");
    if (has_model() ? model_.transitions == nullptr : !has_simulator())
      throw BadInput("it has neither a whole model nor a simulator");
    if (!horizon && horizon_ < 1) throw BadInput("it has no default horizon, so set `horizon`");
    call(game_.shape, instance.self(), horizon_, &shape_);
    if (shape_.states < 1 || shape_.actions < 1 || shape_.features < 0) {
      throw BadInput(fmt::format("it declares {} states, {} actions and {} features", shape_.states,
                                 shape_.actions, shape_.features));
    }
    if (!whole_measure() && game_.features == nullptr)
      throw BadInput("it declares features but has no function for them");
    if (has_model() && shape_.has_terminal_reward != 0 && model_.terminal_rewards == nullptr)
      throw BadInput("it declares a terminal reward but has no function for it");
  });
}

Items Game::describe(decltype(gmfg_game::describe_state) function, int count) const {
  Items items;
  for (int index = 0; index < count; ++index) {
    gmfg_item item{{}, NAN};
    if (function != nullptr) instance_.blamed([&] { call(function, instance_.self(), index, &item); });
    item.name[sizeof item.name - 1] = '\0';
    const bool placed = std::isfinite(item.coordinate);
    items.names.push_back(item.name[0] != '\0' ? item.name
                          : placed
                              ? fmt::format("{:.6g}", std::abs(item.coordinate) < 1e-14 ? 0 : item.coordinate)
                              : std::to_string(index));
    if (placed) items.coordinates.push_back(item.coordinate);
  }
  if (items.coordinates.size() != items.names.size()) items.coordinates.clear();
  return items;
}

void Game::fail(const Batch& lane, std::optional<int> state, std::optional<int> action,
                const std::string& what) const {
  const auto named = [&](const char* noun, std::optional<int> index,
                         decltype(gmfg_game::describe_state) function) -> std::string {
    if (!index) return "";
    gmfg_item item{};
    gmfg_error ignored;
    const bool has_name = function != nullptr &&
                          succeeds(ignored, function, instance_.self(), *index, &item) &&
                          item.name[0] != '\0';
    return fmt::format(", {} {}{}", noun, *index, has_name ? fmt::format(" ({:.119})", item.name) : "");
  };
  throw std::runtime_error(fmt::format(
      "{} at time {}, {}{}{}: {}", title(), lane.time, numbered(lane.noun, lane.first, lane.names),
      named("state", state, game_.describe_state), named("action", action, game_.describe_action), what));
}

template <class Call>
void Game::located(const Batch& lane, std::optional<int> state, std::optional<int> action,
                   const Call& body) const {
  try {
    body();
  } catch (const std::runtime_error& fault) {
    fail(lane, state, action, fault.what());
  }
}

void Game::fail_unlocated(const Batch& batch, const gmfg_error& error) const {
  fail(batch, {}, {},
       fmt::format("a batch of {} failed, but none of its entries does alone. {:.1000}", batch.count,
                   error.message));
}

void Game::initial(const Batch& batch, Tile<double> law) const {
  std::fill(law.begin(), law.end(), 0);
  located(batch, {}, {}, [&] { call(game_.initial, instance_.self(), batch.count, batch.labels, law.data); });
  for (size_t lane = 0; lane < batch.count; ++lane) {
    located(batch.lane(lane), {}, {},
            [&] { require_distribution(&law(0, lane), states(), law.width, "initial"); });
  }
}

void Game::feature_values(int state, int action, Output values) const {
  instance_.blamed([&] {
    call(game_.features, instance_.self(), state, action, values.data());
    if (!kernels().all_finite(values.data(), values.size()))
      throw std::runtime_error(fmt::format("a feature of state {}, action {} is not finite", state, action));
  });
}

void Game::rewards(const Batch& batch, const gmfg_pairs& pairs, double* out) const {
  gmfg_error error;
  const size_t count = static_cast<size_t>(pairs.states) * static_cast<size_t>(pairs.actions);
  if (succeeds(error, model_.rewards, instance_.self(), &batch, &pairs, out) &&
      kernels().all_finite(out, count * batch.count))
    return;
  for (size_t entry = 0; entry < count * batch.count; ++entry) {
    const Batch lane = batch.lane(entry / count);
    const auto pair = static_cast<int>(entry % count);
    const gmfg_pairs one{pairs.first_state + pair / pairs.actions, 1,
                         pairs.first_action + pair % pairs.actions, 1};
    located(lane, one.first_state, one.first_action, [&] {
      call(model_.rewards, instance_.self(), &lane, &one, out);
      require_finite(*out, "reward");
    });
  }
  fail_unlocated(batch, error);
}

void Game::terminal_rewards(const Batch& batch, int first_state, int states, double* out) const {
  const size_t count = static_cast<size_t>(states) * batch.count;
  if (shape_.has_terminal_reward == 0) return std::fill(out, out + count, 0);
  gmfg_error error;
  if (succeeds(error, model_.terminal_rewards, instance_.self(), &batch, first_state, states, out) &&
      kernels().all_finite(out, count))
    return;
  for (size_t entry = 0; entry < count; ++entry) {
    const Batch lane = batch.lane(entry / states);
    const int state = first_state + static_cast<int>(entry % states);
    located(lane, state, {}, [&] {
      call(model_.terminal_rewards, instance_.self(), &lane, state, 1, out);
      require_finite(*out, "terminal reward");
    });
  }
  fail_unlocated(batch, error);
}

void Game::list_successors(const Batch& batch, int state, int action, SuccessorLists& lists) const {
  const size_t taken = lists.entries() * batch.count;
  while (true) {
    const size_t wanted = lists.longest;
    if (lists.states.size() < taken + wanted * batch.count) {
      lists.states.resize(2 * (taken + wanted * batch.count));
      lists.probabilities.resize(lists.states.size());
    }
    gmfg_successors room{wanted, 0, &lists.states[taken], &lists.probabilities[taken]};
    gmfg_error error;
    if (!succeeds(error, model_.transitions, instance_.self(), &batch, state, action, &room)) {
      for (size_t index = 0; index < batch.count; ++index) {
        const Batch lane = batch.lane(index);
        located(lane, state, action,
                [&] { call(model_.transitions, instance_.self(), &lane, state, action, &room); });
      }
      fail_unlocated(batch, error);
    }
    if (room.used <= wanted) return lists.starts.push_back(lists.entries() + room.used);
    if (room.used > INT32_MAX) fail(batch, state, action, fmt::format("it lists {} successors", room.used));
    lists.longest = room.used;
  }
}

void Game::list_all_successors(const Batch& batch, SuccessorLists& lists) const {
  lists.clear();
  for (int action = 0; action < shape_.actions; ++action) {
    for (int state = 0; state < shape_.states; ++state) list_successors(batch, state, action, lists);
  }
}

void Game::check_successors(const Batch& batch, int state, int action, const SuccessorLists& lists,
                            size_t list) const {
  const size_t first = lists.starts[list], count = lists.starts[list + 1] - first;
  for (size_t lane = 0; lane < batch.count; ++lane) {
    located(batch.lane(lane), state, action, [&] {
      for (size_t entry = first; entry < first + count; ++entry) {
        require_state(lists.states[entry * batch.count + lane], shape_.states);
      }
      require_distribution(&lists.probabilities[first * batch.count + lane], count, batch.count,
                           "transition");
    });
  }
}

void Game::step(const Batch& batch, const gmfg_agents& agents) const {
  gmfg_error error;
  const size_t count = agents.copies * batch.count;
  const bool terminal = horizon_ != GMFG_STATIONARY && batch.time == horizon_;
  if (succeeds(error, simulator_.step, instance_.self(), &batch, &agents) &&
      kernels().all_finite(agents.rewards, count) &&
      (terminal || kernels().all_below(agents.next_states, count, shape_.states))) {
    return;
  }
  for (size_t i = 0; i < count; ++i) {
    const Batch lane = batch.lane(i % batch.count);
    const int32_t state = agents.states[i], action = terminal ? 0 : agents.actions[i];
    int32_t next = 0;
    const gmfg_agents one{1, &state, &action, terminal ? nullptr : agents.seeds + i, &next, agents.rewards};
    if (has_model() && !terminal) {
      SuccessorLists lists;
      list_successors(lane, state, action, lists);
      check_successors(lane, state, action, lists, 0);
    }
    located(lane, state, terminal ? std::nullopt : std::optional(action), [&] {
      call(simulator_.step, instance_.self(), &lane, &one);
      require_finite(*one.rewards, "reward");
      require_state(next, shape_.states);
    });
  }
  fail_unlocated(batch, error);
}

}  // namespace gmfg::core
