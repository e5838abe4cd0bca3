#include "passes/features.hpp"

#include <cmath>
#include <map>

#include "support/by_time.hpp"
#include "support/cancellation.hpp"
#include "support/memory.hpp"

namespace gmfg::core {
namespace {

// Whether every lane of one table equals the first lane of another.
bool agrees(const LaneEntries& own, size_t width, const LaneEntries& model, size_t model_width) {
  if (own.count != model.count) return false;
  for (size_t entry = 0; entry < own.count; ++entry) {
    const Input lanes(own.values + entry * width, width);
    if (own.rows[entry] != model.rows[entry] || own.columns[entry] != model.columns[entry] ||
        std::ranges::count(lanes, model.values[entry * model_width]) != std::ssize(lanes))
      return false;
  }
  return true;
}

// A row for each different row of a table, with ones for those that equal it; and those different rows.
std::pair<SparseMatrix, SparseMatrix> equal_rows(const SparseMatrix& table) {
  std::map<std::pair<std::vector<int32_t>, std::vector<double>>, size_t> numbers;
  SparseMatrix group_of, different;
  for (size_t row = 0; row + 1 < table.starts.size(); ++row) {
    const size_t first = table.starts[row], end = table.starts[row + 1];
    const auto [place, is_new] =
        numbers.try_emplace({{table.columns.data() + first, table.columns.data() + end},
                             {table.values.data() + first, table.values.data() + end}},
                            numbers.size());
    group_of.add(place->second, 1);
    group_of.end_row();
    if (!is_new) continue;
    for (size_t entry = first; entry < end; ++entry) different.add(table.columns[entry], table.values[entry]);
    different.end_row();
  }
  return {group_of.transposed(numbers.size()), std::move(different)};
}

}  // namespace

Features::Features(const Game& game, const Classes& classes, const Sizes& sizes)
    : game_(game), classes_(classes), sizes_(sizes), varies_(game.features_in_layer()) {
  if (game.has_circular_bounds() && !game.has_points()) {  // nothing may run on the levels
    of_actions_ = true;
    return;
  }
  const bool one_lane = ignores(game.features_ignore(), GMFG_IGNORES_LABEL);
  const size_t first_width = one_lane ? 1 : sizes.block(0).width;
  by_block_.resize(ignores(game.features_ignore(), GMFG_IGNORES_TIME) ? 1 : sizes.horizon + 1);
  bool agree = true;
  for (size_t time = 0; time < by_block_.size(); ++time) {
    for (size_t index = 0; index < (one_lane ? 1 : sizes.blocks()); ++index) {
      const Batch batch = classes.bare_batch(sizes.block(index), static_cast<int>(time));
      by_block_[time].push_back({LaneMatrix(), ask(one_lane ? batch.lane(0) : batch)});
      const LaneEntries own = by_block_[time].back()[1].entries();
      if (one_lane) continue;
      agree = agree && agrees(own, batch.count, by_block_[time][0][1].entries(), first_width);
      if (index == 0)
        require_memory(
            16 * static_cast<double>(own.count * sizes.classes) * static_cast<double>(by_block_.size()),
            "the features of " + game.title());
    }
  }
  of_actions_ = std::ranges::count(varies_, true) > 0;
  for (auto& blocks : by_block_) {
    for (size_t index = 0; index < (agree ? 1 : blocks.size()); ++index)
      blocks[index][0] = of_states(blocks[index][1], index == 0 ? first_width : sizes.block(index).width);
    if (!agree) continue;
    shared_.push_back({first_lane(blocks[0][0], first_width, sizes.states),
                       first_lane(blocks[0][1], first_width, sizes.actions * sizes.states)});
    if (sizes.classes == 1 && !shared_.back()[0].groups)
      shared_.back()[0].by_feature.find_bands(sizes.states);
  }
  if (agree) by_block_.clear();
}

LaneMatrix Features::ask(const Batch& batch) {
  const bool acting = !game_.is_terminal(batch.time);
  const size_t width = batch.count;
  Numbers first(game_.whole_measure() ? 0 : count() * width), values(first.size());
  const Numbers ones(width, 1);
  const Numbers all = game_.is_continuous() && !game_.whole_measure() ? game_.all_features(batch) : Numbers();
  const auto values_of = [&](int state, int action, Numbers& out) {
    if (all.empty()) return game_.feature_values(batch, state, action, out);
    const double* own =
        &all[((game_.features_read_action() ? action : 0) * sizes_.states + state) * out.size()];
    for (size_t i = 0; i < out.size(); ++i) out[i % count() * width + i / count()] = own[i];
  };
  LaneMatrix table;
  for (size_t pair = 0; pair < (acting ? sizes_.actions : 1) * sizes_.states; ++pair) {
    const auto state = static_cast<int>(pair % sizes_.states),
               action = static_cast<int>(pair / sizes_.states);
    if (state == 0) Cancellation::poll();
    if (game_.whole_measure()) {
      table.add(state, static_cast<int32_t>(pair), ones);
      continue;
    }
    values_of(state, 0, first);
    values_of(state, action, values);
    for (size_t i = 0; i < values.size(); ++i) {
      if (values[i] != first[i]) varies_[i / width] = true;
    }
    for (size_t feature = 0; feature < count(); ++feature)
      table.add(feature, static_cast<int32_t>(pair), Input(values).subspan(feature * width, width));
  }
  return table;
}

LaneMatrix Features::of_states(const LaneMatrix& of_pairs, size_t width) const {
  const LaneEntries all = of_pairs.entries();
  LaneMatrix table;
  for (size_t entry = 0; entry < all.count && all.columns[entry] < game_.shape().states; ++entry) {
    if (!varies_[all.rows[entry]])
      table.add(all.rows[entry], all.columns[entry], {all.values + entry * width, width});
  }
  return table;
}

Features::Shared Features::first_lane(const LaneMatrix& table, size_t width, size_t agents) const {
  const LaneEntries all = table.entries();
  Shared shared;
  for (size_t agent = 0, entry = 0; agent < agents; ++agent) {
    for (; entry < all.count && static_cast<size_t>(all.columns[entry]) == agent; ++entry)
      shared.by_agent.add(all.rows[entry], all.values[entry * width]);
    shared.by_agent.end_row();
  }
  constexpr size_t clear_saving = 4;
  if (all.count > clear_saving * agents) {
    auto [groups, different] = equal_rows(shared.by_agent);
    if (all.count > clear_saving * (agents + different.values.size()))
      return {std::move(shared.by_agent), different.transposed(count()), std::move(groups)};
  }
  shared.by_feature = shared.by_agent.transposed(count());
  return shared;
}

void Features::sum_pairs(const Place& at, double* masses, double* out, size_t stride) const {
  if (const LegalTile* legal = classes_.legal(at.block, at.time)) legal->move_mass(masses);
  sum(at, true, masses, out, stride);
}

void Features::sum(const Place& at, bool of_pairs, const double* masses, double* out, size_t stride) const {
  const size_t width = at.block.width, kind = of_pairs ? 1 : 0;
  thread_local Numbers sums;
  if (!shared_.empty()) {
    const Shared& table = at_time(shared_, at.time)[kind];
    if (table.groups) {
      sums.resize(table.groups->view().rows * width);
      kernels().product(table.groups->view(), width, masses, sums.data(), width);
    }
    return kernels().product(table.by_feature.view(), width, table.groups ? sums.data() : masses, out,
                             stride);
  }
  sums.assign(count() * width, 0);
  kernels().add_entries(at_time(by_block_, at.time)[at.block.index][kind].entries(), width, masses, width,
                        sums.data());
  for (size_t feature = 0; feature < count(); ++feature)
    std::copy_n(&sums[feature * width], width, out + feature * stride);
}

void Features::charge(const Place& at, Input neighbourhood, double unit, double* tile) const {
  const size_t width = at.block.width, kind = at.time < sizes_.steps() ? 1 : 0;
  const double* given =
      &neighbourhood[(at.time * sizes_.features + game_.features()) * sizes_.classes + at.block.first];
  thread_local Numbers refunds;
  refunds.resize(count() * width);
  for (size_t feature = 0; feature < count(); ++feature) {
    for (size_t lane = 0; lane < width; ++lane)
      refunds[feature * width + lane] = -unit * given[feature * sizes_.classes + lane];
  }
  if (!shared_.empty())
    return kernels().add_product(at_time(shared_, at.time)[kind].by_agent.view(), width, refunds.data(), 1,
                                 tile);
  at_time(by_block_, at.time)[at.block.index][kind].add_transposed(refunds.data(), width, tile);
}

void Features::range(const Place& at, double* least, double* greatest, size_t stride) const {
  const size_t kind = over_pairs(at.time) ? 1 : 0, agents = (kind == 1 ? sizes_.actions : 1) * sizes_.states;
  const size_t width = shared_.empty() ? at.block.width : 1;
  Numbers low(count() * width, HUGE_VAL), high(low.size(), -HUGE_VAL);
  std::vector<size_t> entries(count());
  const auto take = [&](size_t feature, const double* lanes, size_t step) {
    ++entries[feature];
    for (size_t lane = 0, i = feature * width; lane < width; ++lane, ++i) {
      low[i] = std::min(low[i], lanes[lane * step]);
      high[i] = std::max(high[i], lanes[lane * step]);
    }
  };
  if (shared_.empty()) {
    const LaneEntries all = at_time(by_block_, at.time)[at.block.index][kind].entries();
    for (size_t entry = 0; entry < all.count; ++entry) take(all.rows[entry], all.values + entry * width, 1);
  } else {
    const SparseMatrix& table = at_time(shared_, at.time)[kind].by_agent;
    for (size_t entry = 0; entry < table.values.size(); ++entry)
      take(table.columns[entry], &table.values[entry], 0);
  }
  const double zero = 0;
  for (size_t feature = 0; feature < count(); ++feature) {
    if (entries[feature] < agents) take(feature, &zero, 0);
    for (size_t lane = 0; lane < at.block.width; ++lane) {
      least[feature * stride + lane] = low[feature * width + lane % width];
      greatest[feature * stride + lane] = high[feature * width + lane % width];
    }
  }
}

}  // namespace gmfg::core
