#include "engine/coupling.hpp"

namespace gmfg::core {

Coupling::Coupling(const Game& game, const Layers& layers, const Classes& classes, const Sizes& sizes,
                   const Executor& executor)
    : layers_(layers),
      sizes_(sizes),
      executor_(executor),
      features_(game, classes, sizes),
      tiles_(sizes),
      unmixed_(sizes.workers) {
  for (size_t index = 0; index < layers.size(); ++index)
    layers[index].prepare(classes.partition(), layers.nodes());
}

void Coupling::measure(const Place& at, FieldView population, FieldView policy, Output neighbourhood) {
  const Tile<const double> masses = population.tile(at.block, at.time);
  double* out = place_of(at, neighbourhood);
  if (!features_.over_pairs(at.time)) return features_.sum_states(at, masses.data, out, sizes_.classes);
  kernels().occupancy(sizes_.actions, masses.columns(), masses.data, policy.tile(at.block, at.time).data,
                      tiles_[at].data);
  features_.sum_pairs(at, tiles_[at].data, out, sizes_.classes);
}

void Coupling::mix_rows(size_t worker, int time, Output rows) {
  const size_t count = rows.size() / layers_.size();
  Numbers& unmixed = unmixed_[worker];
  if (unmixed.size() < count) unmixed.resize(count);
  std::copy_n(rows.data(), count, unmixed.data());
  for (size_t index = 0; index < layers_.size(); ++index)
    layers_[index].multiply({unmixed.data(), count}, rows.subspan(index * count, count), {time});
}

void Coupling::mix(size_t worker, int time, Output neighbourhood) {
  mix_rows(worker, time,
           neighbourhood.subspan(static_cast<size_t>(time) * sizes_.features * sizes_.classes,
                                 layers_.size() * features_.count() * sizes_.classes));
}

// A single graphon that is constant in time takes the rows in batches, whatever their times.
void Coupling::mix_all(Output neighbourhood) {
  constexpr size_t vector_rows = 8, batch_numbers = 1024, largest_batch = 1U << 18U;
  const bool by_time = sizes_.features > features_.count() || layers_[0].varies_in_time();
  const size_t rows =
      by_time ? sizes_.features
              : std::clamp<size_t>(largest_batch / sizes_.classes, 1,
                                   vector_rows * (batch_numbers / vector_rows / sizes_.classes + 1));
  const size_t batch = rows * sizes_.classes;
  executor_.for_each(
      (neighbourhood.size() + batch - 1) / batch, layers_[0].cost_of_class() * static_cast<double>(batch),
      [&](size_t worker, size_t index) {
        const size_t first = index * batch;
        if (by_time) return mix(worker, static_cast<int>(index), neighbourhood);
        mix_rows(worker, 0, neighbourhood.subspan(first, std::min(batch, neighbourhood.size() - first)));
      });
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
  for (Place at{}; at.time <= sizes_.horizon; ++at.time) {
    for (size_t index = 0; index < sizes_.blocks(); ++index) {
      at.block = sizes_.block(index);
      features_.range(at, place_of(at, least), place_of(at, greatest), sizes_.classes);
    }
  }
  mix_all(least);
  mix_all(greatest);
}

}  // namespace gmfg::core
