// A batch is checked as a whole. Only after a fault is it asked again entry by entry, to find the place.
#include "game/game.hpp"

#include <fmt/core.h>

#include <cmath>

#include "game/agent_calls.hpp"
#include "game/distribution.hpp"
#include "support/words.hpp"

namespace gmfg::core {
namespace {

// The fault of a call that failed. One that returns false has given bad numbers, and says nothing.
template <class Call>
std::optional<std::string> fault_of(const Call& body) {
  try {
    if (body()) return {};
    return "";
  } catch (const std::runtime_error& fault) {
    return fault.what();
  }
}

void require_finite(double number, const char* what) {
  if (std::isfinite(number)) return;
  const char* advice = number < 0 ? ". To forbid an action, say which are legal: with the method `legal` in "
                                    "Python, or s.legal_actions in C++"
                                  : "";
  throw std::runtime_error(fmt::format("the {} is {}, but must be finite{}", what,
                                       std::isnan(number) ? "NaN" : "infinite", advice));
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

Game::Game(const GameInstances& instances, const std::function<const Division&()>& division,
           std::optional<size_t> levels)
    : instances_(instances), shape_(instances.shape()) {
  if (instances.first().box.dimensions > 0) lay_levels(levels);
  if (has_illegal_actions() || instances.first().model.listed_transitions != nullptr) find_slots(division);
  shape_.reward_ignores &= shared() & legality_ignores_;
  shape_.transition_ignores &= shared();
}

Game::Game(const Game& real, const gmfg_surrogate& surrogate, size_t classes) : Game(real) {
  if (surrogate.rewards == nullptr || surrogate.transitions == nullptr)
    throw std::invalid_argument("a surrogate needs rewards and transitions");
  surrogate_ = surrogate;
  class_numbers_.resize(classes);
  std::iota(class_numbers_.begin(), class_numbers_.end(), 0);
  const auto declared = read_sized<gmfg_declarations>(surrogate.declarations);
  const uint32_t timeless = horizon() == GMFG_STATIONARY ? GMFG_IGNORES_TIME : 0;
  shape_.reward_ignores = (declared.reward_ignores | timeless) & legality_ignores_;
  shape_.transition_ignores = (declared.transition_ignores | timeless) & ignores_all;
  shape_.has_terminal_reward = declared.has_terminal_reward;
}

Items Game::describe(decltype(gmfg_game::describe_state) function, size_t count) const {
  const Instance& instance = instances_.instance();
  Items items;
  for (int index = 0; index < static_cast<int>(count); ++index) {
    gmfg_item item{{}, NAN};
    if (function != nullptr) instance.blamed([&] { call(function, instance.self(), index, &item); });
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

std::vector<gmfg_cell> Game::cells() const {
  const Variant& first = instances_.first();
  std::vector<gmfg_cell> cells(first.game.cell != nullptr ? states() : 0);
  instances_.instance().blamed([&] {
    for (size_t state = 0; state < cells.size(); ++state) {
      gmfg_cell& cell = cells[state];
      call(first.game.cell, first.self, static_cast<int32_t>(state), &cell);
      if (std::min({cell.row, cell.column, cell.floor}) < 0)
        throw std::runtime_error(
            fmt::format("its floor plan puts state {} in a negative row, column or floor", state));
    }
  });
  return cells;
}

std::vector<Truncation> Game::truncations() const {
  const Instance& instance = instances_.instance();
  const auto table = instance.handle().table<gmfg_truncation>(GMFG_TABLE_TRUNCATION);
  std::vector<Truncation> ends;
  instance.blamed([&] {
    if (table.count > 0 && (table.names == nullptr || table.states == nullptr))
      throw BadInput("its table " GMFG_TABLE_TRUNCATION " lacks `names` or `states`");
    for (size_t end = 0; end < table.count; ++end) {
      ends.push_back({table.names[end] != nullptr ? table.names[end] : "", Numbers(states())});
      call(table.states, instance.self(), end, ends.back().marks.data());
    }
  });
  return ends;
}

std::vector<OutputDeclaration> Game::outputs() const {
  const gmfg_outputs& table = instances_.first().outputs;
  std::vector<OutputDeclaration> all;
  for (size_t index = 0; index < table.count; ++index) {
    const std::string name = table.names[index] != nullptr ? table.names[index] : "";
    if (name.empty() || name == "value" || name == "time" ||
        std::ranges::count(all, name, &OutputDeclaration::name) > 0)
      instances_.instance().entry().fail(title() + ": the output " + in_quotes(name) +
                                         " needs a name of its own; `value` and `time` are taken");
    all.push_back({name, table.read_action[index] != 0});
  }
  return all;
}

void Game::fail(const Batch& lane, std::optional<int> state, std::optional<int> action,
                const std::string& what) const {
  fail_at(lane, state, action ? std::optional(own_action(state.value_or(0), *action)) : std::nullopt, what);
}

void Game::fail_at(const Batch& lane, std::optional<int> state, std::optional<int> own_action,
                   const std::string& what) const {
  const Variant& first = instances_.first();
  const auto named = [&](const char* noun, std::optional<int> index,
                         decltype(gmfg_game::describe_state) function) -> std::string {
    if (!index) return "";
    gmfg_item item{};
    gmfg_error ignored{};
    const bool has_name = function != nullptr && function(first.self, *index, &item, &ignored) == GMFG_OK &&
                          item.name[0] != '\0';
    return fmt::format(", {} {}{}", noun, *index, has_name ? fmt::format(" ({:.119})", item.name) : "");
  };
  throw std::runtime_error(fmt::format("{} at time {}, {}{}{}: {}", title(), lane.time,
                                       numbered(lane.noun, lane.first, lane.names),
                                       named("state", state, first.game.describe_state),
                                       named("action", own_action, first.game.describe_action), what));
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

void Game::fail_unlocated(const Batch& batch, const std::string& fault) const {
  fail(batch, {}, {},
       fmt::format("a batch of {} failed, but none of its entries does alone. {:.1000}", batch.count, fault));
}

// A fault of the hook belongs to no state or action. An empty one stands for bad numbers, which show their
// place.
void Game::require_traceable(const Batch& batch, uint32_t read, const std::string& fault) const {
  if (has_costly_calls() && !fault.empty())
    throw std::runtime_error(fmt::format("{} at time {}: {}", title(), batch.time, fault));
  for (size_t index = 0; index < batch.count; ++index)
    located(batch.lane(index), {}, {}, [&] { calls(batch.lane(index), read); });
}

void Game::initial(const Batch& batch, Tile<double> law) const {
  located(batch, {}, {}, [&] { calls(batch, ignores_all).initial(states(), law.data); });
  for (size_t lane = 0; lane < batch.count; ++lane) {
    located(batch.lane(lane), {}, {},
            [&] { require_distribution(&law(0, lane), states(), law.width, "initial"); });
  }
}

void Game::feature_values(const Batch& batch, int state, int action, Output values) const {
  if (is_continuous()) {  // only for single agents, since the tables come from all_features()
    Batch acting = batch;
    acting.time = std::min(batch.time, std::max(horizon() - 1, 0));
    acting.stride = 0;
    const Agents agent = features_read_action()
                             ? agents_in(AgentCalls(*this, acting, ignores_all), {state, 1, action, 1})
                             : Agents{0, {0}, {state}};
    return AgentCalls(*this, batch, ignores_all).features(agent, values.data());
  }
  instances_.instance().blamed([&] {
    const int32_t own = own_action(state, action);
    calls(batch, ignores_all).features(features_in_layer(), state, own, values.data());
    if (!kernels().all_finite(values.data(), values.size()))
      throw std::runtime_error(fmt::format("a feature of state {}, action {} is not finite", state, own));
  });
}

void Game::ask_legal(const Batch& batch, const gmfg_pair_list& pairs, double* out) const {
  const uint32_t read = instances_.legality_ignores();
  const auto fault = fault_of([&] {
    calls(batch, read).legal(pairs, out);
    return true;
  });
  if (!fault) return;
  require_traceable(batch, read, *fault);
  for (size_t entry = 0; entry < pairs.count * batch.count; ++entry) {
    const Batch lane = batch.lane(entry / pairs.count);
    const gmfg_pair_list one{1, pairs.states + entry % pairs.count, pairs.actions + entry % pairs.count};
    try {
      calls(lane, read).legal(one, out);
    } catch (const std::runtime_error& own) {
      fail_at(lane, *one.states, *one.actions, own.what());
    }
  }
  fail_unlocated(batch, *fault);
}

void Game::ask_rewards(const Batch& batch, gmfg_pairs pairs, double* out) const {
  if (is_surrogate())
    return call(surrogate_.rewards, surrogate_.self, &batch, classes_of(batch), &pairs, out);

  if (is_terminal(batch.time)) return calls(batch, 0).terminal_rewards(pairs.first_state, pairs.states, out);
  pairs.first_action = own_action(pairs.first_state, pairs.first_action);
  calls(batch, instances_.shape().reward_ignores).rewards(pairs, out);
}

void Game::rewards(const Batch& batch, double* out) const {
  if (is_continuous()) return rewards_on_levels(batch, {0, shape_.states, 0, shape_.actions}, out);
  thread_local LegalTile room;
  const LegalTile* allowed = legal(batch, room);
  const size_t count = states() * actions();
  const uint32_t read = instances_.shape().reward_ignores;
  const auto fault = fault_of([&] {
    allowed == nullptr || is_surrogate()
        ? ask_rewards(batch, {0, shape_.states, 0, shape_.actions}, out)
        : calls(batch, read).legal_rewards(slots_.pairs(), allowed->mask.data(), out);
    if (allowed != nullptr) allowed->copy_values(out);
    return kernels().all_finite(out, count * batch.count);
  });
  if (!fault) return;
  require_traceable(batch, read, *fault);
  for (size_t entry = 0; entry < count * batch.count; ++entry) {
    const size_t lane = entry / count, state = entry % count / actions(), action = entry % actions();
    const size_t at = (action * states() + state) * batch.count + lane;
    if ((allowed == nullptr || allowed->mask[at] != 0) && !(fault->empty() && std::isfinite(out[at])))
      rewards(batch.lane(lane), static_cast<int>(state), static_cast<int>(action), out);
  }
  fail_unlocated(batch, *fault);
}

void Game::rewards(const Batch& batch, int state, int action, double* out) const {
  const gmfg_pairs one{state, 1, action, 1};
  if (is_continuous()) return rewards_on_levels(batch, one, out);
  const auto fault = fault_of([&] {
    ask_rewards(batch, one, out);
    return kernels().all_finite(out, batch.count);
  });
  if (!fault) return;
  for (size_t index = 0; index < batch.count; ++index) {
    located(batch.lane(index), state, action, [&] {
      ask_rewards(batch.lane(index), one, out);
      require_finite(*out, "reward");
    });
  }
  fail_unlocated(batch, *fault);
}

void Game::terminal_rewards(const Batch& batch, int first_state, int states, double* out) const {
  const size_t count = static_cast<size_t>(states) * batch.count;
  if (shape_.has_terminal_reward == 0) return std::fill(out, out + count, 0);
  if (is_continuous()) return rewards_on_levels(batch, {first_state, states, 0, 1}, out);
  const auto fault = fault_of([&] {
    ask_rewards(batch, {first_state, states, 0, 1}, out);
    return kernels().all_finite(out, count);
  });
  if (!fault) return;
  require_traceable(batch, 0, *fault);
  for (size_t entry = 0; entry < count; ++entry) {
    if (fault->empty() && std::isfinite(out[entry % states * batch.count + entry / states])) continue;
    const Batch lane = batch.lane(entry / states);
    const int state = first_state + static_cast<int>(entry % states);
    located(lane, state, {}, [&] {
      ask_rewards(lane, {state, 1, 0, 1}, out);
      require_finite(*out, "terminal reward");
    });
  }
  fail_unlocated(batch, *fault);
}

inline void Game::ask_successors(const GameCalls& game, const Batch& batch, int state, int action,
                                 const double* legal, SuccessorLists& lists) const {
  if (!is_surrogate()) return game.list_successors(state, own_action(state, action), legal, lists);
  lists.append(batch.count, [&](gmfg_successors* room) {
    call(surrogate_.transitions, surrogate_.self, &batch, classes_of(batch), state, action, room);
  });
}

inline void Game::list(const GameCalls& game, const Batch& batch, int state, int action, const double* legal,
                       SuccessorLists& lists) const {
  try {
    ask_successors(game, batch, state, action, legal, lists);
  } catch (const std::runtime_error& fault) {
    for (size_t index = 0; index < batch.count; ++index) {
      SuccessorLists room;
      located(batch.lane(index), state, action, [&] {
        ask_successors(calls(batch.lane(index), shape_.transition_ignores), batch.lane(index), state, action,
                       legal != nullptr ? legal + index : nullptr, room);
      });
    }
    fail_unlocated(batch, fault.what());
  }
}

template <class Body>
void Game::with_transitions(const Batch& batch, const Body& body) const {
  std::optional<GameCalls> game;
  try {
    game.emplace(instances_, batch, shape_.transition_ignores);
  } catch (const std::runtime_error& fault) {
    require_traceable(batch, shape_.transition_ignores, fault.what());
    fail_unlocated(batch, fault.what());
  }
  body(*game);
}

void Game::list_successors(const Batch& batch, int state, int action, SuccessorLists& lists) const {
  if (is_continuous()) return list_on_levels(batch, {state, 1, action, 1}, lists);
  with_transitions(batch, [&](const GameCalls& game) { list(game, batch, state, action, nullptr, lists); });
}

void Game::list_all_successors(const Batch& batch, SuccessorLists& lists) const {
  thread_local LegalTile room;
  const LegalTile* allowed = legal(batch, room);
  lists.clear();
  if (is_continuous()) return list_on_levels(batch, {0, shape_.states, 0, shape_.actions}, lists);
  with_transitions(batch, [&](const GameCalls& game) {
    if (!is_surrogate() && game.lists_many_pairs()) {
      try {
        return game.list_pairs(slots_.pairs(), allowed != nullptr ? allowed->mask.data() : nullptr, lists);
      } catch (const std::runtime_error& fault) {
        require_traceable(batch, ignores_all, fault.what());
      }
    }
    size_t row = 0;
    for (int action = 0; action < shape_.actions; ++action) {
      for (int state = 0; state < shape_.states; ++state, row += batch.count)
        list(game, batch, state, action, allowed != nullptr ? &allowed->mask[row] : nullptr, lists);
    }
  });
}

bool Game::list_at_once(const Batch& batch, const double* wanted, SuccessorLists& lists) const {
  if (is_continuous()) {
    list_all_successors(batch, lists);
    return true;
  }
  const GameCalls game = calls(batch, shape_.transition_ignores);
  if (is_surrogate() || !game.lists_many_pairs()) return false;
  lists.clear();
  try {
    game.list_pairs(slots_.pairs(), wanted, lists);
  } catch (const std::runtime_error& fault) {
    if (!legality_reads_neighbourhood()) require_traceable(batch, ignores_all, fault.what());
    return false;
  }
  return true;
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
  const size_t count = agents.copies * batch.count;
  const bool acting = !is_terminal(batch.time);
  const uint32_t read = acting || shape_.has_terminal_reward != 0 ? 0 : ignores_all;
  gmfg_agents own = agents;
  if (acting && has_illegal_actions()) {
    thread_local std::vector<int32_t> actions;
    actions.resize(count);
    for (size_t i = 0; i < count; ++i) actions[i] = slots_.action(agents.states[i], agents.actions[i]);
    own.actions = actions.data();
  }
  const auto fault = fault_of([&] {
    calls(batch, read).step(own, acting);
    return kernels().all_finite(agents.rewards, count) &&
           (!acting || kernels().all_below(agents.next_states, count, shape_.states));
  });
  if (!fault) return;
  require_traceable(batch, ignores_all, *fault);
  for (size_t i = 0; i < count; ++i) {
    if (fault->empty() && std::isfinite(agents.rewards[i]) &&
        (!acting || (agents.next_states[i] >= 0 && agents.next_states[i] < shape_.states)))
      continue;
    const Batch lane = batch.lane(i % batch.count);
    const int32_t state = agents.states[i], action = acting ? agents.actions[i] : 0;
    int32_t next = 0;
    const gmfg_agents one{
        1,     &state,        acting ? own.actions + i : &action, acting ? agents.seeds + i : nullptr,
        &next, agents.rewards};
    if (has_model() && acting) {
      SuccessorLists lists;
      list_successors(lane, state, action, lists);
      check_successors(lane, state, action, lists, 0);
    }
    located(lane, state, acting ? std::optional(action) : std::nullopt, [&] {
      calls(lane, read).step(one, acting);
      require_finite(*one.rewards, "reward");
      require_state(next, shape_.states);
    });
  }
  fail_unlocated(batch, *fault);
}

}  // namespace gmfg::core
