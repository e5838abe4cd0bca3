#include "engine/reward_scale.hpp"

#include <algorithm>
#include <cmath>
#include <gmfg/math.hpp>
#include <gmfg/policy.hpp>
#include <gmfg/table.hpp>

namespace gmfg::core {
namespace {

// By how much rewards fall short of the best of their step, over a sample of the classes, times and pairs.
Numbers sampled_shortfalls(Engine& engine, Input neighbourhood) {
  const Sizes& sizes = engine.sizes();
  Numbers room(sizes.tile_size()), shortfalls;
  for (size_t index = 0; index < sizes.blocks(); index += sizes.blocks() / 4 + 1) {
    const Block block = sizes.block(index);
    for (int time = sizes.horizon; time >= 0; time -= time / 32 + 1) {
      Cancellation::poll();
      const bool acting = time < sizes.steps();
      const Tile<double> tile{room.data(), acting ? sizes.actions : 1, sizes.states, block.width};
      acting ? engine.process().rewards({0, block, time}, neighbourhood, tile)
             : engine.process().terminal_rewards(block, neighbourhood, tile.data);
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
  return shortfalls;
}

// The size of a best response's return: its lowest decile over the initial law, where it is not 0.
double ordinary_value(Engine& engine, Input neighbourhood) {
  Field values(engine.sizes().population());
  engine.sweeps().backward({.neighbourhood = neighbourhood, .values = values}, {});
  std::vector<std::pair<double, double>> masses;  // by the size of the value
  double total = 0;
  for (size_t i = 0; i < engine.initial().size(); ++i) {
    if (values[i] != 0) total += masses.emplace_back(std::abs(values[i]), engine.initial()[i]).second;
  }
  std::ranges::sort(masses);
  double below = 0;
  for (const auto& [size, mass] : masses) {
    below += mass;
    if (below > total / 10) return size;
  }
  return 0;
}

}  // namespace

// A penalty is a shortfall that dwarfs the whole return of an agent who avoids it. A spread of up to 1 never
// is.
double reward_scale(Engine& engine, Input neighbourhood) {
  constexpr double dwarfs = 100;
  Numbers shortfalls = sampled_shortfalls(engine, neighbourhood);
  if (shortfalls.empty()) return 1;
  const double least_spread = std::min(std::ranges::max(shortfalls), 1.0);
  if (ordinary_spread(shortfalls) > dwarfs) {
    const double least_penalty = dwarfs * std::max(ordinary_value(engine, neighbourhood), 1.0);
    std::erase_if(shortfalls, [=](double shortfall) { return shortfall > least_penalty; });
  }
  const double spread = std::max(shortfalls.empty() ? 0 : ordinary_spread(shortfalls), least_spread);
  return std::pow(10.0, std::floor(std::log10(spread)));
}

}  // namespace gmfg::core
