#include "linear/step_slopes.hpp"

namespace gmfg::core {
namespace {

// Collects a matrix in which each class acts on itself alone.
class Entries {
 public:
  // Row or column i of class d has the index i * item + d * of_class.
  struct Order {
    size_t count, item, of_class;
  };

  Entries(Order rows, Order columns, size_t classes) : rows_(rows), columns_(columns), classes_(classes) {}

  // `numbers` is [rows][width].
  void add_column(const Block& block, size_t column, const double* numbers) {
    for (size_t row = 0; row < rows_.count; ++row, numbers += block.width) {
      for (size_t lane = 0, d = block.first; lane < block.width; ++lane, ++d) {
        if (numbers[lane] != 0)
          entries_.emplace_back(static_cast<int>(row * rows_.item + d * rows_.of_class),
                                static_cast<int>(column * columns_.item + d * columns_.of_class),
                                numbers[lane]);
      }
    }
  }

  SlopeMatrix matrix() const {
    SlopeMatrix whole(static_cast<int>(rows_.count * classes_), static_cast<int>(columns_.count * classes_));
    whole.setFromTriplets(entries_.begin(), entries_.end());
    return whole;
  }

 private:
  Order rows_, columns_;
  size_t classes_;
  std::vector<Eigen::Triplet<double>> entries_;
};

// From the features of all classes to their neighbourhood.
SlopeMatrix mixing_at(const Engine& engine, int time) {
  const Layers& layers = engine.problem().layers();
  const size_t classes = engine.sizes().classes, slice = engine.features().count() * classes;
  Numbers units(classes * classes), weights(units.size());
  for (size_t d = 0; d < classes; ++d) units[d * classes + d] = 1;
  std::vector<Eigen::Triplet<double>> entries;
  for (size_t layer = 0; layer < layers.size(); ++layer) {
    layers[layer].multiply(units, weights, {time});
    for (size_t i = 0; i < weights.size(); ++i) {
      for (size_t first = 0; weights[i] != 0 && first < slice; first += classes)
        entries.emplace_back(static_cast<int>(layer * slice + first + i % classes),
                             static_cast<int>(first + i / classes), weights[i]);
    }
  }
  SlopeMatrix mixing(static_cast<int>(layers.size() * slice), static_cast<int>(slice));
  mixing.setFromTriplets(entries.begin(), entries.end());
  return mixing;
}

class StepProbe {
 public:
  // `unit` is a neighbourhood of zeros, of which it changes only its own time.
  StepProbe(Engine& engine, TangentSweeps& sweeps, const PolicySlope& respond, Output unit)
      : engine_(engine),
        sizes_(engine.sizes()),
        sweeps_(sweeps),
        respond_(respond),
        unit_(unit),
        q_(sizes_.tile_size()),
        change_(q_.size()),
        given_(sizes_.states * sizes_.block_width),
        found_(std::max(sizes_.states, sizes_.features) * sizes_.block_width) {}

  StepSlopes take(size_t worker, int time, const SlopeMatrix& mixing) {
    for (size_t index = 0; index < sizes_.blocks(); ++index) {
      const Place at{worker, sizes_.block(index), time};
      Cancellation::poll();
      for (size_t feature = 0; feature < sizes_.features; ++feature) move_feature(at, feature);
      for (size_t state = 0; state < sizes_.states; ++state) move_state(at, state);
    }
    const auto whole = [&](const Effects& own) {
      return StepSlopes::Effects{own.values.matrix(), own.flows.matrix(), mixing * own.features.matrix()};
    };
    return {whole(of_answered_), whole(of_later_values_), whole(of_population_), flows_of_induced_.matrix()};
  }

 private:
  struct Effects {
    Entries values, flows, features;
  };

  Entries::Order states() const { return {sizes_.states, 1, sizes_.states}; }
  Entries::Order features(size_t count) const { return {count, sizes_.classes, 1}; }
  Effects effects_of(Entries::Order columns) const {
    return {{states(), columns, sizes_.classes},
            {states(), columns, sizes_.classes},
            {features(engine_.features().count()), columns, sizes_.classes}};
  }
  Tile<double> tile(Numbers& numbers, const Place& at, size_t actions = 1) const {
    return {numbers.data(), actions, sizes_.states, at.block.width};
  }

  void move_feature(const Place& at, size_t feature) {
    const Output lanes(engine_.coupling().place_of(at, unit_) + feature * sizes_.classes, at.block.width);
    const bool acting = at.time < sizes_.horizon;
    std::ranges::fill(lanes, 1);
    sweeps_.model().change_of_values(at, unit_, tile(q_, at, acting ? sizes_.actions : 1));
    if (acting) {
      follow_change_of_q(at, feature, of_answered_);
      std::ranges::fill(found_, 0);
      sweeps_.model().add_change_of_flows(at, unit_, tile(found_, at));
      flows_of_induced_.add_column(at.block, feature, found_.data());
    } else {
      of_answered_.values.add_column(at.block, feature, q_.data());
    }
    std::ranges::fill(lanes, 0);
  }

  void move_state(const Place& at, size_t state) {
    std::ranges::fill(given_, 0);
    std::fill_n(&given_[state * at.block.width], at.block.width, 1);
    if (!engine_.features().over_pairs(at.time)) {
      engine_.features().sum_states(at, given_.data(), found_.data(), at.block.width);
      of_population_.features.add_column(at.block, state, found_.data());
    }
    if (at.time == sizes_.horizon) return;
    kernels().occupancy(sizes_.actions, sizes_.states * at.block.width, given_.data(),
                        sweeps_.point().policy.tile(at.block, at.time).data, q_.data());
    follow_occupancy(at, state, of_population_);
    std::ranges::fill(q_, 0);
    sweeps_.model().transitions(at).add_expectation(given_.data(), sizes_.discount, q_.data());
    follow_change_of_q(at, state, of_later_values_);
  }

  // Both start from q_.
  void follow_change_of_q(const Place& at, size_t column, Effects& effects) {
    const Tile<double> q = tile(q_, at, sizes_.actions);
    kernels().average(q.actions, q.columns(), q.data, sweeps_.valued_policy().tile(at.block, at.time).data,
                      found_.data());
    effects.values.add_column(at.block, column, found_.data());
    respond_(at, q, tile(change_, at, sizes_.actions));
    kernels().occupancy(q.actions, q.columns(), sweeps_.point().population.tile(at.block, at.time).data,
                        change_.data(), q.data);
    follow_occupancy(at, column, effects);
  }
  void follow_occupancy(const Place& at, size_t column, Effects& effects) {
    if (engine_.features().over_pairs(at.time)) {
      engine_.features().sum_pairs(at, q_.data(), found_.data(), at.block.width);
      effects.features.add_column(at.block, column, found_.data());
    }
    sweeps_.model().transitions(at).push(q_.data(), tile(found_, at));
    effects.flows.add_column(at.block, column, found_.data());
  }

  Engine& engine_;
  const Sizes& sizes_;
  TangentSweeps& sweeps_;
  const PolicySlope& respond_;
  Output unit_;
  Numbers q_, change_, given_, found_;
  Effects of_answered_ = effects_of(features(sizes_.features)), of_later_values_ = effects_of(states()),
          of_population_ = effects_of(states());
  Entries flows_of_induced_{states(), features(sizes_.features), sizes_.classes};
};

}  // namespace

std::vector<StepSlopes> step_slopes(Engine& engine, TangentSweeps& sweeps, const PolicySlope& respond) {
  const Sizes& sizes = engine.sizes();
  const Layers& layers = engine.problem().layers();
  bool varies = false;
  for (size_t layer = 0; layer < layers.size(); ++layer) varies = varies || layers[layer].varies_in_time();
  std::vector<SlopeMatrix> mixings(varies ? sizes.horizon + 1 : 1);
  for (size_t time = 0; time < mixings.size(); ++time)
    mixings[time] = mixing_at(engine, static_cast<int>(time));

  std::vector<StepSlopes> slopes(sizes.horizon + 1);
  Numbers unit(sizes.neighbourhood_size());
  const auto cost = static_cast<double>(sizes.tile_size() * sizes.blocks() * (sizes.states + sizes.features));
  engine.executor().for_each(slopes.size(), 4 * cost, [&](size_t worker, size_t index) {
    const auto time = static_cast<int>(index);
    slopes[index] = StepProbe(engine, sweeps, respond, unit).take(worker, time, at_time(mixings, time));
  });
  return slopes;
}

}  // namespace gmfg::core
