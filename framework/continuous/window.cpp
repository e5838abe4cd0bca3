#include "continuous/window.hpp"

namespace gmfg::core {

namespace {

// Dates that are asked for together must be searched about three times, which pays only while one alone is
// small.
int dates_in_window(const Engine& engine) {
  constexpr size_t small_date = 512, few_states = 32, most_cells = 8192;
  const Game& game = engine.problem().game();
  const size_t cells = engine.sizes().states * engine.sizes().block_width;
  const uint32_t ignored =
      game.shape().reward_ignores & game.shape().transition_ignores & game.features_ignore();
  const bool together = game.has_costly_calls() && cells <= small_date &&
                        engine.sizes().states <= few_states && ignores(ignored, GMFG_IGNORES_TIME) &&
                        ignores(game.bounds_ignore(), GMFG_IGNORES_NEIGHBOURHOOD);
  return together ? static_cast<int>(most_cells / cells) : 1;
}

}  // namespace

Windows::Windows(const Engine& engine)
    : engine_(engine),
      sizes_(engine.sizes()),
      dates_(dates_in_window(engine)),
      acting_((sizes_.steps() + dates_ - 1) / dates_) {}

Window Windows::at(const Block& block, int number) const {
  const int first = std::min(number * dates_, sizes_.steps());
  return {block, first, std::clamp(sizes_.steps() - first, 1, dates_), sizes_.states,
          block.index * (acting_ + 1) + number};
}

void Windows::for_acting(const std::function<void(const Window&)>& visit) const {
  for_blocks(engine_, [&](size_t /*worker*/, const Block& block) {
    for (int number = 0; number < acting_; ++number) visit(at(block, number));
  });
}

void for_blocks(const Engine& engine, const std::function<void(size_t, const Block&)>& body) {
  const Sizes& sizes = engine.sizes();
  engine.executor().for_each(sizes.blocks(),
                             100 * static_cast<double>(sizes.steps() * sizes.states * sizes.block_width),
                             [&](size_t worker, size_t index) { body(worker, sizes.block(index)); });
}

Batch WindowCalls::gather(const Engine& engine, const Window& window, Input neighbourhood,
                          std::span<const FeatureStep> steps) {
  Batch batch = dates_.gather(engine.classes(), engine.sizes(), {window.block, window.first, window.dates},
                              neighbourhood);
  if (steps.empty()) return batch;
  const size_t lanes = window.lanes();
  moved_.resize(engine.sizes().features * lanes);
  copy_lanes(engine.sizes().features, lanes, batch.neighbourhood, batch.stride, moved_.data(), lanes);
  for (const FeatureStep& step : steps)
    kernels().add_multiple(step.by_lane.data(), 1, lanes, &moved_[step.feature * lanes]);
  batch.neighbourhood = moved_.data();
  batch.stride = lanes;
  return batch;
}

// Calls visit(the place in a population, the place here).
template <class Visit>
void CellField::for_cells(const Visit& visit) const {
  for (size_t index = 0, cell = 0; index < layout_.blocks(); ++index) {
    const Block block = layout_.block(index);
    for (size_t time = 0; std::cmp_less(time, layout_.times); ++time) {
      for (size_t lane = 0; lane < block.width; ++lane) {
        for (size_t state = 0; state < layout_.states; ++state)
          visit((time * layout_.classes + block.first) * layout_.states + state * block.width + lane, cell++);
      }
    }
  }
}

CellField::CellField(FieldView population) : layout_(population.layout()), numbers_(layout_.size()) {
  for_cells([&](size_t place, size_t cell) { numbers_[cell] = population[place]; });
}

Field CellField::field() const {
  Field population(layout_);
  for_cells([&](size_t place, size_t cell) { population[place] = numbers_[cell]; });
  return population;
}

}  // namespace gmfg::core
