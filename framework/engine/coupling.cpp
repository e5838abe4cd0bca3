#include "engine/coupling.hpp"

namespace gmfg::core {

Coupling::Coupling(const Game& game, const Instance& graphon, const Classes& classes, const Sizes& sizes,
                   const Executor& executor)
    : graphon_(graphon),
      sizes_(sizes),
      executor_(executor),
      features_(game),
      tiles_(sizes),
      unmixed_(sizes.workers) {
  graphon.blamed([&] { graphon.graphon().prepare(classes.partition()); });
}

void Coupling::measure(const Place& at, FieldView population, FieldView policy, Output neighbourhood) {
  const double* acting =
      features_.of_actions() && at.time < sizes_.steps() ? policy.tile(at.block, at.time).data : nullptr;
  double* out =
      &neighbourhood[static_cast<size_t>(at.time) * sizes_.features * sizes_.classes + at.block.first];
  features_.measure(population.tile(at.block, at.time), acting, tiles_[at].data, out, sizes_.classes);
}

void Coupling::mix(size_t worker, int time, Output neighbourhood) {
  const size_t count = sizes_.features * sizes_.classes;
  const Output slice = neighbourhood.subspan(static_cast<size_t>(time) * count, count);
  Numbers& unmixed = unmixed_[worker];
  unmixed.resize(count);
  std::ranges::copy(slice, unmixed.data());
  graphon_.blamed([&] { graphon_.graphon().multiply(unmixed, slice, {time}); });
}

void Coupling::mix_all(Output neighbourhood) {
  const double per_class = graphon_.graphon().dense() ? 0.2 * static_cast<double>(sizes_.classes) : 2;
  executor_.for_each(sizes_.horizon + 1, per_class * static_cast<double>(sizes_.features * sizes_.classes),
                     [&](size_t worker, size_t time) { mix(worker, static_cast<int>(time), neighbourhood); });
}

void Coupling::neighbourhood(FieldView population, FieldView policy, Output out) {
  const size_t blocks = sizes_.blocks();
  executor_.for_each(blocks * (sizes_.horizon + 1),
                     0.2 * static_cast<double>(sizes_.states * sizes_.block_width),
                     [&](size_t worker, size_t index) {
                       measure({worker, sizes_.block(index % blocks), static_cast<int>(index / blocks)},
                               population, policy, out);
                     });
  mix_all(out);
}

// W is not negative, so the extremes arise when everybody sits on a feature's extreme.
void Coupling::range(Output least, Output greatest) {
  size_t first = 0;
  for (int time = 0; time <= sizes_.horizon; ++time) {
    for (size_t feature = 0; feature < sizes_.features; ++feature, first += sizes_.classes) {
      const auto [low, high] = features_.range(feature, time < sizes_.steps());
      std::fill_n(&least[first], sizes_.classes, low);
      std::fill_n(&greatest[first], sizes_.classes, high);
    }
  }
  mix_all(least);
  mix_all(greatest);
}

}  // namespace gmfg::core
