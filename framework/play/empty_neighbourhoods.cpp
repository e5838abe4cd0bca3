#include "play/empty_neighbourhoods.hpp"

#include "game/simulator.hpp"

namespace gmfg::core {

// Each zero is raised by a small share of one neighbour, and then by as much again. A smooth reward changes
// alike in both steps, and one with a jump or a pole mostly in the first.
double return_from_zeros(const Rules& rules, const Episode& episode, SuccessorLists& room) {
  constexpr double share_of_neighbour = 1e-3, jump = 3;
  const size_t n = rules.players.size();
  std::vector<int32_t> next(n);
  std::vector<uint64_t> seeds(n, 1);
  std::array<Numbers, 3> rewards{Numbers(n), Numbers(n), Numbers(n)};
  Numbers raised(rules.slice());
  double total = 0, weight = 1.0 / static_cast<double>(n);
  for (int step = 0; step <= rules.last_step(); ++step, weight *= rules.discount) {
    const Input felt = Input(episode.neighbourhoods()).subspan(step * rules.slice(), rules.slice());
    if (std::ranges::count(felt, 0.0) == 0) continue;
    Cancellation::poll();
    try {
      for (size_t times = 0; times < rewards.size(); ++times) {
        std::ranges::replace_copy(felt, raised.begin(), 0.0,
                                  share_of_neighbour * static_cast<double>(times) / static_cast<double>(n));
        simulate(rules.game, rules.players.batch(rules.game_time(step), raised.data()),
                 {1, &episode.states()[step * n], &episode.actions()[step * n], seeds.data(), next.data(),
                  rewards[times].data()},
                 room);
      }
    } catch (const std::runtime_error&) {
      continue;  // no population gives that neighbourhood, so the game need not bear it
    }
    for (size_t i = 0; i < n; ++i) {
      const double first = rewards[0][i] - rewards[1][i];
      if (std::abs(first) > jump * std::abs(rewards[1][i] - rewards[2][i])) total += weight * first;
    }
  }
  return total;
}

}  // namespace gmfg::core
