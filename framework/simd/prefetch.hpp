// Asking for tiles ahead of their use, so that memory and arithmetic overlap. It changes no result.
#pragma once

#include <array>
#include <span>

namespace gmfg::core {

constexpr size_t numbers_in_line = 8;

[[gnu::always_inline]] inline void prefetch_line(const double* number) {
  __builtin_prefetch(number, 0, 2);
  asm volatile("");  // or GCC drops the loop around it as having no effect
}

// Large tiles stream by themselves.
inline void prefetch(std::span<const double> tile) {
  for (size_t i = 0; tile.size() <= 2048 && i < tile.size(); i += numbers_in_line) prefetch_line(&tile[i]);
}

// A core stalls if it asks for many lines at once. So these are asked for one by one during this thread's
// next softmax, which is the longest stretch of arithmetic in a pass.
struct UpcomingTiles {
  const double* policy = nullptr;
  std::array<const double*, 2> populations{};
  size_t columns = 0;  // a softmax of another size is not the pass's

  // The share that falls to one column.
  [[gnu::always_inline]] void prefetch(size_t actions, size_t column) const {
    if (column % numbers_in_line != 0) return;
    for (size_t line = 0; line < actions; ++line)
      prefetch_line(policy + actions * column + line * numbers_in_line);
    for (const double* population : populations) prefetch_line(population + column);
  }
};
inline thread_local UpcomingTiles upcoming_tiles;

}  // namespace gmfg::core
