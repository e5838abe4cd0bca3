#include "passes/decision_process.hpp"

#include <cmath>
#include <gmfg/policy.hpp>

#include "support/by_time.hpp"
#include "support/memory.hpp"

namespace gmfg::core {
namespace {

constexpr double kept_share = 0.1;  // of the memory, for the transitions of all blocks

// How many tables serve all classes: 0 if the classes differ.
int shared_tables(uint32_t flags, int steps) {
  if (!ignores(flags, class_free)) return 0;
  return ignores(flags, GMFG_IGNORES_TIME) ? 1 : steps;
}

bool reads_only_label(uint32_t flags) { return flags == (ignores_all & ~GMFG_IGNORES_LABEL); }

// Enough for the cost of a call not to count, and few enough for its arrays to stay in the cache.
int dates_in_call(const Sizes& sizes, uint32_t flags) {
  constexpr size_t entries = 16384;
  if (!ignores(flags, GMFG_IGNORES_TIME) || ignores(flags, GMFG_IGNORES_NEIGHBOURHOOD)) return 1;
  return static_cast<int>(std::clamp<size_t>(entries / sizes.tile_size(), 1, sizes.steps()));
}

size_t bytes_of(const SuccessorLists& lists, size_t width) { return 12 * lists.entries() * width; }

// Whether each lane of the rows [rows][width] equals the first lane of `model`.
template <class Number>
bool lanes_agree(const Number* rows, size_t count, size_t width, const Number* model, size_t model_width) {
  for (size_t i = 0; i < count * width; ++i) {
    if (rows[i] != model[i / width * model_width]) return false;
  }
  return true;
}

}  // namespace

DecisionProcess::DecisionProcess(const Game& game, const Classes& classes, const Sizes& sizes,
                                 const Executor& executor)
    : game_(game),
      classes_(classes),
      sizes_(sizes),
      idle_threads_(sizes.blocks() == 1 ? &executor : nullptr),
      workspaces_(sizes.workers) {
  const uint32_t of_rewards = game.shape().reward_ignores, of_transitions = game.shape().transition_ignores;
  const bool steady_legality =
      ignores(game.legality_ignores(), GMFG_IGNORES_TIME | GMFG_IGNORES_NEIGHBOURHOOD);
  const int reward_tables =
      reads_only_label(of_rewards) && keep_rewards_by_block() ? 1 : shared_tables(of_rewards, sizes.steps());
  const int transition_tables =
      reads_only_label(of_transitions) && steady_legality && keep_transitions_by_block()
          ? 1
          : shared_tables(of_transitions, sizes.steps());
  const Numbers empty(sizes.features);
  Batch anyone = classes.bare_batch(sizes.block(0)).lane(0);
  anyone.neighbourhood = empty.data();
  anyone.stride = 1;
  for (anyone.time = 0; anyone.time < reward_tables; ++anyone.time) {
    Cancellation::poll();
    game.rewards(anyone, shared_rewards_.emplace_back(sizes.actions * sizes.states).data());
  }
  for (anyone.time = 0; anyone.time < transition_tables; ++anyone.time)
    tabulate_transitions(anyone, transition_tables);
  if (game.has_costly_calls() && !game.is_continuous() && !sizes.stationary()) {
    recent_rewards_ = {sizes, game.features()};
    recent_transitions_ = {sizes, game.features()};
    if (recent_rewards_.has_room(8 * sizes.tile_size())) {
      dates_of_rewards_ = dates_in_call(sizes, of_rewards);
      dates_of_transitions_ =
          dates_in_call(sizes, of_transitions & (game.legality_ignores() | ~GMFG_IGNORES_TIME));
    }
  }
  const size_t entries = shared_transitions_.empty() ? 0 : shared_transitions_[0].rows.values.size();
  arithmetic_cost_ = 100 + static_cast<double>(sizes.tile_size()) * (entries == 0 ? 1.5 : 0.4) +
                     0.1 * static_cast<double>(entries * sizes.block_width);
}

bool DecisionProcess::keep_rewards_by_block() {
  block_rewards_ = Field(Layout{1, sizes_.actions, sizes_.states, sizes_.classes, sizes_.block_width});
  bool agree = true;
  for (size_t index = 0; index < sizes_.blocks(); ++index) {
    Cancellation::poll();
    const Tile<double> tile = block_rewards_.tile(sizes_.block(index), 0);
    game_.rewards(classes_.bare_batch(sizes_.block(index)), tile.data);
    agree = agree && lanes_agree(tile.data, tile.actions * tile.states, tile.width, block_rewards_.data(),
                                 sizes_.block(0).width);
  }
  if (agree) block_rewards_ = {};
  return agree;
}

bool DecisionProcess::keep_transitions_by_block() {
  SuccessorLists& lists = workspaces_[0].lists;
  bool agree = ignores(game_.legality_ignores(), GMFG_IGNORES_LABEL), fits = true;
  for (size_t index = 0; index < sizes_.blocks() && (agree || fits); ++index) {
    const Block block = sizes_.block(index);
    Cancellation::poll();
    const bool aligned = list(classes_.bare_batch(block), lists);
    fits = fits && 12.0 * static_cast<double>(lists.entries() * sizes_.classes) < kept_share * memory_limit();
    if (fits || index == 0) {
      block_transitions_.push_back({{}, aligned});
      block_transitions_.back().lists.copy(lists, block.width);
    }
    const SuccessorLists& first = block_transitions_[0].lists;
    const auto same = [&](const auto& own, const auto& model) {
      return lanes_agree(own.data(), lists.entries(), block.width, model.data(), sizes_.block(0).width);
    };
    agree = agree && lists.starts == first.starts && same(lists.states, first.states) &&
            same(lists.probabilities, first.probabilities);
  }
  if (agree || !fits) block_transitions_.clear();
  return agree;
}

// Those that are legal in some class while this table is in force.
std::vector<bool> DecisionProcess::pairs_to_tabulate(int time, int tables) const {
  std::vector<bool> wanted(sizes_.actions * sizes_.states, !game_.has_illegal_actions());
  const bool at_one_time = tables > 1 && classes_.legal(sizes_.block(0), time) != nullptr;
  for (size_t pair = 0; game_.has_illegal_actions() && !at_one_time && pair < wanted.size(); ++pair)
    wanted[pair] = game_.slots().is_open(pair);
  for (size_t index = 0; at_one_time && index < sizes_.blocks(); ++index) {
    const Block block = sizes_.block(index);
    const Numbers& mask = classes_.legal(block, time)->mask;
    for (size_t entry = 0; entry < mask.size(); ++entry) {
      if (mask[entry] != 0) wanted[entry / block.width] = true;
    }
  }
  return wanted;
}

void DecisionProcess::tabulate_transitions(const Batch& anyone, int tables) {
  Table& table = shared_transitions_.emplace_back();
  SuccessorLists& lists = workspaces_[0].lists;
  const std::vector<bool> wanted = pairs_to_tabulate(anyone.time, tables);
  const bool at_once = game_.list_at_once(anyone, Numbers(wanted.begin(), wanted.end()).data(), lists);
  size_t next_estimate = 100'000;
  for (size_t pair = 0; pair < wanted.size(); ++pair) {
    const auto state = static_cast<int>(pair % sizes_.states),
               action = static_cast<int>(pair / sizes_.states);
    const size_t list = at_once ? pair : 0;
    if (state == 0 || (game_.has_costly_calls() && !at_once)) Cancellation::poll();
    try {
      if (wanted[pair]) {
        if (!at_once) {
          lists.clear();
          game_.list_successors(anyone, state, action, lists);
        }
        game_.check_successors(anyone, state, action, lists, list);
        for (size_t entry = lists.starts[list]; entry < lists.starts[list + 1]; ++entry)
          table.rows.add(static_cast<size_t>(lists.states[entry]), lists.probabilities[entry]);
      }
    } catch (const std::runtime_error&) {
      if (!game_.legality_reads_neighbourhood()) throw;
      table.failed.push_back(pair);
    }
    table.rows.end_row();
    if (table.rows.values.size() < next_estimate) continue;
    next_estimate *= 2;
    const double share_done = static_cast<double>(pair + 1) / static_cast<double>(wanted.size());
    require_memory(24.0 * tables * static_cast<double>(table.rows.values.size()) / share_done,
                   "the transitions of " + game_.title());
  }
  table.transposed = table.rows.transposed(sizes_.states);
  if (sizes_.classes > 1) return;
  table.rows.find_bands(sizes_.states);
  table.transposed.find_bands(wanted.size());
}

template <class Answer>
bool DecisionProcess::lacks(RecentAnswers<Answer>& answers, const Dates& dates, Input neighbourhood) const {
  for (int time = dates.first; time < dates.end(); ++time) {
    if (answers.find(dates.block, classes_.batch(dates.block, time, neighbourhood)) == nullptr) return true;
  }
  return false;
}

void DecisionProcess::expect_rewards(const Dates& dates, Input neighbourhood, Workspace& room) {
  if (!lacks(recent_rewards_, dates, neighbourhood)) return;
  const size_t pairs = sizes_.actions * sizes_.states, width = dates.block.width;
  room.rewards.resize(pairs * dates.lanes());
  game_.rewards(room.dates.gather(classes_, sizes_, dates, neighbourhood), room.rewards.data());
  for (int time = dates.first; time < dates.end(); ++time) {
    Numbers& own = recent_rewards_.add(dates.block, classes_.batch(dates.block, time, neighbourhood));
    own.resize(pairs * width);
    copy_lanes(pairs, width, &room.rewards[dates.lane_of(time)], dates.lanes(), own.data(), width);
  }
}

void DecisionProcess::expect_transitions(const Dates& dates, Input neighbourhood, Workspace& room) {
  if (!keeps_lists_ || !lacks(recent_transitions_, dates, neighbourhood)) return;
  const size_t width = dates.block.width;
  list(room.dates.gather(classes_, sizes_, dates, neighbourhood), room.lists);
  if (!recent_transitions_.has_room(bytes_of(room.lists, width))) return keeps_lists_.store(false);
  for (int time = dates.first; time < dates.end(); ++time) {
    BlockTable& own = recent_transitions_.add(dates.block, classes_.batch(dates.block, time, neighbourhood));
    own.lists.copy_some_lanes(room.lists, dates.lanes(), dates.lane_of(time), width);
    own.aligned = kernels().classify_lanes(Transitions::rows_of(own.lists), width, game_.shape().states) == 2;
  }
}

void DecisionProcess::expect(size_t worker, const Block& block, Input neighbourhood) {
  const auto in_parts = [&](int count, auto expect_part) {
    for (int first = 0; count > 1 && first < sizes_.steps(); first += count) {
      Cancellation::poll();
      (this->*expect_part)({block, first, std::min(count, sizes_.steps() - first)}, neighbourhood,
                           workspaces_[worker]);
    }
  };
  in_parts(dates_of_transitions_, &DecisionProcess::expect_transitions);
  in_parts(dates_of_rewards_, &DecisionProcess::expect_rewards);
}

void DecisionProcess::rewards(const Place& at, Input neighbourhood, Tile<double> out) const {
  if (!shared_rewards_.empty()) {
    const Numbers& table = at_time(shared_rewards_, at.time);
    kernels().broadcast(table.size(), out.width, table.data(), out.data);
  } else if (!block_rewards_.empty()) {
    std::ranges::copy(block_rewards_.tile(at.block, 0), out.data);
  } else if (const Batch batch = classes_.batch(at.block, at.time, neighbourhood);
             const Numbers* recent = recent_rewards_.find(at.block, batch)) {
    std::ranges::copy(*recent, out.data);
  } else {
    reward_cost_.time([&] { game_.rewards(batch, out.data); });
    if (recent_rewards_.has_room(8 * out.size()))
      recent_rewards_.add(at.block, batch).assign(out.data, out.data + out.size());
  }
  charge(at, neighbourhood, out.data);
}

void DecisionProcess::terminal_rewards(const Block& block, Input neighbourhood, double* out) const {
  game_.terminal_rewards(classes_.batch(block, sizes_.horizon, neighbourhood), 0, game_.shape().states, out);
  charge({0, block, sizes_.horizon}, neighbourhood, out);
}

bool DecisionProcess::list(const Batch& batch, SuccessorLists& lists) const {
  transition_cost_.time([&] { game_.list_all_successors(batch, lists); });
  const SparseRows rows = Transitions::rows_of(lists);
  const int verdict = kernels().classify_lanes(rows, batch.count, game_.shape().states);
  for (size_t row = 0; verdict == 0 && row < rows.rows; ++row)
    game_.check_successors(batch, static_cast<int>(row % sizes_.states),
                           static_cast<int>(row / sizes_.states), lists, row);
  return verdict == 2;
}

Transitions DecisionProcess::listed(const Block& block, const Batch& batch, SuccessorLists& lists) const {
  if (const BlockTable* recent = recent_transitions_.find(block, batch)) {
    lists.copy(recent->lists, batch.count);
    return {lists, batch.count, recent->aligned};
  }
  const bool aligned = list(batch, lists);
  if (recent_transitions_.has_room(bytes_of(lists, batch.count))) {
    BlockTable& own = recent_transitions_.add(block, batch);
    own.lists.copy(lists, batch.count);
    own.aligned = aligned;
  }
  return {lists, batch.count, aligned};
}

Transitions DecisionProcess::tabulated(const Batch& batch) const {
  const Table& table = at_time(shared_transitions_, batch.time);
  for (const size_t pair : table.failed) {
    for (size_t lane = 0; lane < batch.count; ++lane) {
      if (batch.legal->mask[pair * batch.count + lane] == 0) continue;
      const auto state = static_cast<int>(pair % sizes_.states),
                 action = static_cast<int>(pair / sizes_.states);
      SuccessorLists lists;
      game_.list_successors(batch.lane(lane), state, action, lists);
      game_.check_successors(batch.lane(lane), state, action, lists, 0);
      game_.fail(batch.lane(lane), state, action, "its transition failed once, and does not now");
    }
  }
  return {table.rows, table.transposed, batch.count, idle_threads_};
}

Transitions DecisionProcess::transitions(const Place& at, Input neighbourhood, SuccessorLists& lists,
                                         LegalTile& legal) const {
  Batch batch = classes_.batch(at.block, at.time, neighbourhood);
  batch.legal = game_.legal(batch, legal);
  const auto found = [&]() -> Transitions {
    if (!shared_transitions_.empty()) return tabulated(batch);
    if (!block_transitions_.empty())
      return {block_transitions_[at.block.index].lists, batch.count,
              block_transitions_[at.block.index].aligned};
    return listed(at.block, batch, lists);
  };
  Transitions result = found();
  result.legal = batch.legal;
  return result;
}

}  // namespace gmfg::core
