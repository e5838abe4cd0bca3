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

void Coupling::mix_rows(size_t worker, int time, Output rows) {
  Numbers& unmixed = unmixed_[worker];
  if (unmixed.size() < rows.size()) unmixed.resize(rows.size());
  std::ranges::copy(rows, unmixed.data());
  graphon_.blamed([&] { graphon_.graphon().multiply({unmixed.data(), rows.size()}, rows, {time}); });
}

void Coupling::mix(size_t worker, int time, Output neighbourhood) {
  const size_t count = sizes_.features * sizes_.classes;
  mix_rows(worker, time, neighbourhood.subspan(static_cast<size_t>(time) * count, count));
}

// A graphon that is constant in time takes the rows in batches, whatever their times.
void Coupling::mix_all(Output neighbourhood) {
  constexpr size_t vector_rows = 8, batch_numbers = 1024, largest_batch = 1U << 18U;
  const bool varies = graphon_.graphon().own().varies_in_time();
  const size_t rows =
      varies ? sizes_.features
             : std::clamp<size_t>(largest_batch / sizes_.classes, 1,
                                  vector_rows * (batch_numbers / vector_rows / sizes_.classes + 1));
  const size_t batch = rows * sizes_.classes;
  executor_.for_each((neighbourhood.size() + batch - 1) / batch, cost_of_class() * static_cast<double>(batch),
                     [&](size_t worker, size_t index) {
                       const size_t first = index * batch;
                       mix_rows(worker, varies ? static_cast<int>(index) : 0,
                                neighbourhood.subspan(first, std::min(batch, neighbourhood.size() - first)));
                     });
}

double Coupling::cost_of_class() const {
  return graphon_.graphon().dense()              ? 0.2 * static_cast<double>(sizes_.classes)
         : graphon_.graphon().own().is_network() ? 6
                                                 : 2;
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
