#include "run/trial_policies.hpp"

#include "parallel/streams.hpp"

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

// With many classes, neighbours in the labels share their draw.
void fill_mixed(Random random, FieldSpan<double> policy) {
  constexpr size_t most_pieces = 8;
  const Layout& layout = policy.layout();
  Numbers weights(layout.actions);
  for (size_t d = 0; d < layout.classes; ++d) {
    if (d == 0 || d * most_pieces / layout.classes != (d - 1) * most_pieces / layout.classes)
      std::ranges::generate(weights, [&] { return 1e-9 - std::log1p(-random.uniform()); });
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    for (int time = 0; time < layout.times; ++time) {
      const Tile<double> tile = policy.of_class(time, d);
      for (size_t pair = 0; pair < layout.actions * layout.states; ++pair)
        tile[pair * tile.width] = weights[pair / layout.states] / total;
    }
  }
}

void fill_trial(size_t index, size_t count, uint64_t seed, FieldSpan<double> policy) {
  const size_t actions = policy.layout().actions,
               constants = std::min(actions, std::max<size_t>(count / 4, 2));
  if (index < constants)
    return fill_constant(index * (actions - 1) / std::max<size_t>(constants - 1, 1), policy);
  const Random random(stream_key(seed, start_stream, 0, index + 1));
  (index - constants) % 3 == 0 ? fill_random(random, policy) : fill_mixed(random, policy);
}

}  // namespace gmfg::core
