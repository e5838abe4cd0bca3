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

// Whether these numbers stand, within rounding, in one lane of so many.
template <class Number = double>
bool is_lane(std::type_identity_t<std::span<const Number>> alone, const Number* lane, size_t lanes) {
  for (size_t i = 0; i < alone.size(); ++i) {
    if (!(std::abs(alone[i] - lane[i * lanes]) <= 1e-13 * (1 + std::abs(alone[i])))) return false;
  }
  return true;
}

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

std::optional<Batch> DecisionProcess::date_to_confirm(const Dates& dates, Input neighbourhood) const {
  if (dates.block.width > 1) return {};
  const Batch first = classes_.batch(dates.block, dates.first, neighbourhood);
  const auto distance = [&](int time) {
    const Batch own = classes_.batch(dates.block, time, neighbourhood);
    double sum = 0;
    for (size_t i = 0; i < game_.features() * own.stride; i += own.stride)
      sum += std::abs(own.neighbourhood[i] - first.neighbourhood[i]);
    return sum;
  };
  int furthest = dates.first;
  for (int time = dates.first + 1; time < dates.end(); ++time)
    furthest = distance(time) > distance(furthest) ? time : furthest;
  return classes_.batch(dates.block, furthest, neighbourhood);
}

bool DecisionProcess::expect_rewards(const Dates& dates, Input neighbourhood, Workspace& room) {
  if (!lacks(recent_rewards_, dates, neighbourhood)) return true;
  const size_t pairs = sizes_.actions * sizes_.states, width = dates.block.width;
  room.rewards.resize(pairs * dates.lanes());
  game_.rewards(room.dates.gather(classes_, sizes_, dates, neighbourhood), room.rewards.data());
  if (const auto one = date_to_confirm(dates, neighbourhood)) {
    Numbers alone(pairs);
    game_.rewards(*one, alone.data());
    if (!is_lane(alone, &room.rewards[dates.lane_of(one->time)], dates.lanes())) return false;
  }
  for (int time = dates.first; time < dates.end(); ++time) {
    Numbers& own = recent_rewards_.add(dates.block, classes_.batch(dates.block, time, neighbourhood));
    own.resize(pairs * width);
    copy_lanes(pairs, width, &room.rewards[dates.lane_of(time)], dates.lanes(), own.data(), width);
  }
  return true;
}

bool DecisionProcess::expect_transitions(const Dates& dates, Input neighbourhood, Workspace& room) {
  if (!lacks(recent_transitions_, dates, neighbourhood)) return true;
  const size_t width = dates.block.width;
  list(room.dates.gather(classes_, sizes_, dates, neighbourhood), room.lists);
  if (!recent_transitions_.has_room(bytes_of(room.lists, width))) return false;
  if (const auto one = date_to_confirm(dates, neighbourhood)) {
    SuccessorLists alone;
    list(*one, alone);
    const size_t lane = dates.lane_of(one->time);
    if (alone.starts != room.lists.starts ||
        !is_lane({alone.probabilities.data(), alone.entries()}, &room.lists.probabilities[lane],
                 dates.lanes()) ||
        !is_lane<int32_t>({alone.states.data(), alone.entries()}, &room.lists.states[lane], dates.lanes()))
      return false;
  }
  for (int time = dates.first; time < dates.end(); ++time) {
    BlockTable& own = recent_transitions_.add(dates.block, classes_.batch(dates.block, time, neighbourhood));
    own.lists.copy_some_lanes(room.lists, dates.lanes(), dates.lane_of(time), width);
    own.aligned = kernels().classify_lanes(Transitions::rows_of(own.lists), width, game_.shape().states) == 2;
  }
  return true;
}

void DecisionProcess::expect(size_t worker, const Block& block, Input neighbourhood) try {
  const auto in_parts = [&](int count, auto expect_part) {
    for (int first = 0; count > 1 && shares_calls_ && first < sizes_.steps(); first += count) {
      Cancellation::poll();
      const Dates dates{block, first, std::min(count, sizes_.steps() - first)};
      if (!(this->*expect_part)(dates, neighbourhood, workspaces_[worker])) stop_sharing_calls();
    }
  };
  in_parts(dates_of_transitions_, &DecisionProcess::expect_transitions);
  in_parts(dates_of_rewards_, &DecisionProcess::expect_rewards);
} catch (const std::runtime_error&) {  // a true fault comes again, at its own date
  Cancellation::poll();
  stop_sharing_calls();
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
