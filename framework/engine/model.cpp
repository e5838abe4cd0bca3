#include "engine/model.hpp"

#include <cmath>
#include <gmfg/policy.hpp>

#include "support/memory.hpp"

namespace gmfg::core {
namespace {

// How many tables serve all classes: 0 if the classes differ.
int shared_tables(uint32_t ignores, int steps) {
  constexpr uint32_t class_free = GMFG_IGNORES_LABEL | GMFG_IGNORES_NEIGHBOURHOOD;
  if ((ignores & class_free) != class_free) return 0;
  return (ignores & GMFG_IGNORES_TIME) != 0 ? 1 : steps;
}

}  // namespace

template <class Product>
void Transitions::in_parts(const SparseRows& matrix, const Product& product) const {
  constexpr size_t parts = 16;
  const double cost =
      static_cast<double>(matrix.starts[matrix.rows]) * (0.3 + 0.03 * static_cast<double>(width_)) / parts;
  if (executor_ == nullptr || !executor_->spreads(parts, cost)) return product(matrix, 0);
  executor_->for_each(parts, cost, [&](size_t /*worker*/, size_t part) {
    const size_t first = matrix.rows * part / parts;
    product(matrix.slice(first, matrix.rows * (part + 1) / parts - first), first);
  });
}

void Transitions::add_expectation(const double* next_values, double discount, double* q) const {
  if (transposed_ != nullptr) {
    return in_parts(rows_, [&](const SparseRows& part, size_t first) {
      kernels().add_product(part, width_, next_values, discount, q + first * width_);
    });
  }
  if (aligned_) return kernels().add_lane_product(rows_, width_, next_values, discount, q);
  for (size_t lane = 0; lane < width_; ++lane) {
    for_entries(lane, [&](size_t row, size_t next, double probability) {
      q[row * width_ + lane] += discount * probability * next_values[next * width_ + lane];
    });
  }
}

void Transitions::push(const double* occupancy, Tile<double> next_population) const {
  if (transposed_ != nullptr) {
    return in_parts(transposed_->view(), [&](const SparseRows& part, size_t first) {
      kernels().product(part, width_, occupancy, next_population.data + first * width_, width_);
    });
  }
  std::fill(next_population.begin(), next_population.end(), 0);
  if (aligned_) return kernels().add_lane_transpose(rows_, width_, occupancy, next_population.data);
  for (size_t lane = 0; lane < width_; ++lane) {
    for_entries(lane, [&](size_t row, size_t next, double probability) {
      next_population(next, lane) += probability * occupancy[row * width_ + lane];
    });
  }
}

Model::Model(const Game& game, const Classes& classes, const Sizes& sizes, const Executor& executor)
    : game_(game),
      classes_(classes),
      sizes_(sizes),
      idle_threads_(sizes.blocks() == 1 ? &executor : nullptr),
      all_pairs_{0, game.shape().states, 0, game.shape().actions},
      lists_(sizes.workers) {
  const Numbers empty(sizes.features);
  Batch anyone{{sizeof(gmfg_batch), 0, 1, classes.labels().data(), empty.data(), 1}, 0};
  for (anyone.time = 0; anyone.time < shared_tables(game.shape().reward_ignores, sizes.steps());
       ++anyone.time)
    tabulate_rewards(anyone);
  for (anyone.time = 0; anyone.time < shared_tables(game.shape().transition_ignores, sizes.steps());
       ++anyone.time)
    tabulate_transitions(anyone);
  const size_t entries = shared_transitions_.empty() ? 0 : shared_transitions_[0].rows.values.size();
  arithmetic_cost_ = 100 + static_cast<double>(sizes.tile_size()) * (entries == 0 ? 1.5 : 0.4) +
                     0.1 * static_cast<double>(entries * sizes.block_width);
}

void Model::tabulate_rewards(const Batch& anyone) {
  game_.rewards(anyone, all_pairs_, shared_rewards_.emplace_back(sizes_.actions * sizes_.states).data());
}

void Model::tabulate_transitions(const Batch& anyone) {
  Table& table = shared_transitions_.emplace_back();
  SuccessorLists& lists = lists_[0];
  const double tables = shared_tables(game_.shape().transition_ignores, sizes_.steps());
  size_t next_estimate = 100'000;
  for (int action = 0; action < all_pairs_.actions; ++action) {
    for (int state = 0; state < all_pairs_.states; ++state) {
      lists.clear();
      game_.list_successors(anyone, state, action, lists);
      game_.check_successors(anyone, state, action, lists, 0);
      for (size_t entry = 0; entry < lists.entries(); ++entry)
        table.rows.add(static_cast<size_t>(lists.states[entry]), lists.probabilities[entry]);
      table.rows.end_row();
      if (table.rows.values.size() < next_estimate) continue;
      next_estimate *= 2;
      const double share_done =
          static_cast<double>(table.rows.rows()) / static_cast<double>(sizes_.actions * sizes_.states);
      require_memory(24 * tables * static_cast<double>(table.rows.values.size()) / share_done,
                     "the transitions of " + game_.title());
    }
  }
  table.transposed = table.rows.transposed(sizes_.states);
  if (sizes_.classes > 1) return;
  table.rows.pad();
  table.transposed.pad();
}

void Model::rewards(const Place& at, Input neighbourhood, Tile<double> out) const {
  if (shared_rewards_.empty())
    return reward_cost_.time(
        [&] { game_.rewards(classes_.batch(at.block, at.time, neighbourhood), all_pairs_, out.data); });
  const Numbers& table = at_time(shared_rewards_, at.time);
  kernels().broadcast(table.size(), out.width, table.data(), out.data);
}

void Model::terminal_rewards(const Block& block, Input neighbourhood, double* out) const {
  game_.terminal_rewards(classes_.batch(block, sizes_.horizon, neighbourhood), 0, all_pairs_.states, out);
}

Transitions Model::transitions(const Place& at, Input neighbourhood, SuccessorLists& lists) const {
  if (!shared_transitions_.empty()) {
    const Table& table = at_time(shared_transitions_, at.time);
    return {table.rows, table.transposed, at.block.width, idle_threads_};
  }
  const Batch batch = classes_.batch(at.block, at.time, neighbourhood);
  transition_cost_.time([&] { game_.list_all_successors(batch, lists); });
  const SparseRows rows{lists.starts.size() - 1, lists.starts.data(), lists.states.data(),
                        lists.probabilities.data()};
  const int verdict = kernels().classify_lanes(rows, batch.count, all_pairs_.states);
  for (size_t row = 0; verdict == 0 && row < rows.rows; ++row) {
    game_.check_successors(batch, static_cast<int>(row % sizes_.states),
                           static_cast<int>(row / sizes_.states), lists, row);
  }
  return {rows, batch.count, verdict == 2};
}

// From the best reward of a step to the worst. A huge penalty that merely forbids an action says nothing of
// the game's scale, so a spread above 1 counts for at most a hundred times the small shortfalls.
double Model::reward_spread(Input neighbourhood) const {
  Numbers room(sizes_.tile_size()), shortfalls;
  for (size_t index = 0; index < sizes_.blocks(); index += sizes_.blocks() / 4 + 1) {
    const Block block = sizes_.block(index);
    for (int time = sizes_.horizon; time >= 0; time -= time / 32 + 1) {
      const bool acting = time < sizes_.steps();
      const Tile<double> tile{room.data(), acting ? sizes_.actions : 1, sizes_.states, block.width};
      acting ? rewards({0, block, time}, neighbourhood, tile)
             : terminal_rewards(block, neighbourhood, tile.data);
      for (size_t lane = 0; lane < tile.width; lane += std::max<size_t>(tile.width - 1, 1)) {
        const Row<const double> own(tile.data + lane, static_cast<int>(tile.actions * tile.states),
                                    tile.width);
        const double best = own[own.best()];
        for (int pair = 0; pair < own.size(); pair += own.size() / 4096 + 1) {
          if (own[pair] < best) shortfalls.push_back(best - own[pair]);
        }
      }
    }
  }
  if (shortfalls.empty()) return 0;
  const auto decile = shortfalls.begin() + static_cast<ptrdiff_t>(shortfalls.size() / 10);
  std::nth_element(shortfalls.begin(), decile, shortfalls.end());
  return std::min(*std::max_element(decile, shortfalls.end()), std::max(100 * *decile, 1.0));
}

}  // namespace gmfg::core
