#include "passes/coupling.hpp"

namespace gmfg::core {

Coupling::Coupling(const Game& game, const Layers& layers, const Classes& classes, const Sizes& sizes,
                   const Executor& executor)
    : layers_(layers),
      sizes_(sizes),
      executor_(executor),
      features_(game, classes, sizes),
      tiles_(sizes),
      unmixed_(sizes.workers) {}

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

// A costly product becomes a second phase of each step, which the blocks share as they do the first.
void Coupling::step_by_step(double cost, Output neighbourhood,
                            const std::function<void(const Place&)>& arrive) {
  constexpr double least_shared_product = 5'000;  // nanoseconds, which make up for another meeting
  const size_t rows = features_.count(), count = rows * sizes_.classes;
  std::vector<bool> shared(layers_.size());
  for (size_t index = 0; index < layers_.size() && sizes_.blocks() > 1; ++index) {
    shared[index] = layers_[index].cost_of_class() * static_cast<double>(count) >= least_shared_product &&
                    layers_[index].prepare_blocks(rows);
  }
  const int phases = std::ranges::count(shared, true) > 0 ? 2 : 1;
  Numbers& unmixed = unmixed_[0];
  unmixed.resize(std::max(unmixed.size(), count));
  const Input in(unmixed.data(), count);
  const auto layer = [&](int time, size_t index) {
    return neighbourhood.subspan(time * sizes_.features * sizes_.classes + index * count, count);
  };
  const auto in_block = [&](size_t worker, int step, size_t block) {
    const Place at{worker, sizes_.block(block), step / phases};
    if (step % phases == 0) {
      arrive(at);
      for (size_t first = at.block.first; first < count; first += sizes_.classes)
        std::copy_n(&layer(at.time, 0)[first], at.block.width, &unmixed[first]);
    }
    for (size_t index = 0; step % phases == 1 && index < shared.size(); ++index) {
      if (shared[index]) layers_[index].multiply(at.block, in, layer(at.time, index), {at.time});
    }
  };
  executor_.for_steps(phases * (sizes_.horizon + 1), sizes_.blocks(), cost, in_block, [&](int step) {
    for (size_t index = 0; step % phases == 0 && index < shared.size(); ++index) {
      if (!shared[index]) layers_[index].multiply(in, layer(step / phases, index), {step / phases});
    }
  });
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
      Cancellation::poll();
      at.block = sizes_.block(index);
      features_.range(at, place_of(at, least), place_of(at, greatest), sizes_.classes);
    }
  }
  mix_all(least);
  mix_all(greatest);
}

}  // namespace gmfg::core
