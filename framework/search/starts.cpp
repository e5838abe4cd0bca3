#include "search/starts.hpp"

namespace gmfg::core {
namespace {

template <class Choose>
void fill_pure(FieldSpan<double> policy, const Choose& choose) {
  const Layout& layout = policy.layout();
  std::ranges::fill(policy, 0);
  for (int time = 0; time < layout.times; ++time) {
    for (size_t d = 0; d < layout.classes; ++d) {
      const Tile<double> tile = policy.of_class(time, d);
      for (size_t state = 0; state < layout.states; ++state) tile(state, choose(time, d, state), 0) = 1;
    }
  }
}

}  // namespace

void fill_constant(size_t action, FieldSpan<double> policy) {
  fill_pure(policy, [=](int /*time*/, size_t /*class*/, size_t /*state*/) { return action; });
}

void fill_random(Random random, FieldSpan<double> policy) {
  const Layout& layout = policy.layout();
  const int turn = random.chance(0.5) ? random.below(layout.times) : 0;
  const auto divide =
      static_cast<size_t>(random.chance(0.5) ? random.below(static_cast<int>(layout.classes)) : 0);
  const bool by_state = random.chance(0.5);
  const uint64_t key = random.bits();
  fill_pure(policy, [&](int time, size_t d, size_t state) {
    const uint64_t piece = (time < turn ? 1 : 0) + (d < divide ? 2 : 0);
    return random_bits(random_bits(key, piece), by_state ? state : 0) % layout.actions;
  });
}

}  // namespace gmfg::core
