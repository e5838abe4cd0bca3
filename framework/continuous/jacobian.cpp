#include "continuous/jacobian.hpp"

#include <numeric>
#include "continuous/flow.hpp"

namespace gmfg::core {

namespace {

constexpr double solve_accuracy = 1e-5;  // the slopes have no more digits
constexpr double settling_leak = 1e-9;   // makes the equations of the invariant law regular

}  // namespace

ResponseJacobian::ResponseJacobian(Engine& engine, const ResponsePoint& point)
    : engine_(engine),
      sizes_(engine.sizes()),
      windows_(engine),
      population_(point.population),
      slopes_(windows_.size()),
      discounted_(sizes_.stationary() ? sizes_.classes : 0),
      settling_(discounted_.size()) {
  const FeatureSteps steps(sizes_, point.ranges, point.neighbourhood);
  for_blocks(engine, [&](size_t /*worker*/, const Block& block) {
    for (int number = 0; number < windows_.acting() + (sizes_.stationary() ? 0 : 1); ++number) {
      const Window window = windows_.at(block, number);
      const WindowSlopes& own = slopes_[window.index] = slopes_of(engine, window, point, steps);
      for (size_t lane = 0; lane < block.width && sizes_.stationary(); ++lane) {
        discounted_[block.first + lane].emplace(chain_of_lane(own.flows, lane, sizes_.states),
                                                sizes_.discount);
        settling_[block.first + lane].emplace(chain_of_lane(own.flows, lane, sizes_.states),
                                              1 - settling_leak);
      }
    }
  });
}

ResponseJacobian::Date ResponseJacobian::date_of(const Block& block, int time) const {
  const Window window = windows_.holding(block, time);
  const size_t number = time - window.first;
  return {slopes_[window.index], window, number, number * window.cells_of_date()};
}

template <class Visit>
void ResponseJacobian::for_moves(const Date& date, bool of_own_neighbourhood, const Visit& visit) {
  for (const Moves& moves : date.slopes.moves) {
    if ((moves.cause == Moves::own_neighbourhood) != of_own_neighbourhood) continue;
    for (size_t row = moves.first_of_date[date.number]; row < moves.first_of_date[date.number + 1]; ++row)
      visit(moves, row);
  }
}

// The change of a law sums to 0, so what the solve adds along the law itself is taken off again.
void ResponseJacobian::settle_change(const Block& block, bool transposed, Output change) {
  for (size_t lane = 0; lane < block.width; ++lane) {
    const Output own = change.subspan(lane * sizes_.states, sizes_.states);
    const double* law = population_.at(block, 0) + lane * sizes_.states;
    const auto centre = [&] {
      if (!transposed)
        return kernels().add_multiple(law, -std::accumulate(own.begin(), own.end(), 0.0), own.size(),
                                      own.data());
      for (const double mean = kernels().dot(law, own.data(), own.size()); double& number : own)
        number -= mean;
    };
    ChainSolver& solver = *settling_[block.first + lane];
    centre();
    transposed ? solver.solve(own, solve_accuracy) : solver.solve_transposed(own, solve_accuracy);
    centre();
  }
}

CellField ResponseJacobian::change_of_values(Input direction) {
  CellField change(sizes_);
  for_blocks(engine_, [&](size_t /*worker*/, const Block& block) {
    for (int time = sizes_.horizon; time >= 0; --time) {
      const Date date = date_of(block, time);
      const Output own = change.of(windows_.date(block, time));
      for (size_t cell = 0, row = date.first_row; cell < own.size(); ++cell, ++row) {
        own[cell] = row_times(date.slopes.values, row, &direction[start_of(time)]);
        if (time < sizes_.horizon)
          own[cell] += sizes_.discount * row_times(date.slopes.foreseen, row, own.data() + own.size());
      }
      for (size_t lane = 0; lane < block.width && sizes_.stationary(); ++lane)
        discounted_[block.first + lane]->solve(own.subspan(lane * sizes_.states, sizes_.states),
                                               solve_accuracy);
    }
  });
  return change;
}

void ResponseJacobian::product(Input direction, Output out) {
  const CellField values = change_of_values(direction);
  CellField masses(sizes_);
  engine_.coupling().step_by_step(
      10 * static_cast<double>(sizes_.states * sizes_.block_width), out, [&](const Place& at) {
        const Date date = date_of(at.block, at.time);
        const Output now = masses.of(windows_.date(at.block, at.time));
        double* next = sizes_.stationary() ? now.data() : now.data() + now.size();
        const auto amount = [&](const Moves& moves, size_t row) {
          return row_times(moves.amounts, row,
                           moves.cause == Moves::later_values ? values.after(windows_.date(at.block, at.time))
                                                              : &direction[start_of(at.time)]);
        };
        if (at.time > 0)
          for_moves(date_of(at.block, at.time - 1), true, [&](const Moves& moves, size_t row) {
            add_row(moves.flows, row, row_times(moves.amounts, row, &out[start_of(at.time - 1)]), now.data());
          });
        for_moves(date, false, [&](const Moves& moves, size_t row) {
          add_row(moves.flows, row, amount(moves, row), next);
        });
        if (sizes_.stationary()) settle_change(at.block, false, now);
        if (at.time < sizes_.horizon) add_flows(date.slopes.flows, date.first_row, now, next);
        measure_date(sizes_, date.window, at.time, date.slopes.features, now.data(), out);
        for_moves(date, false, [&](const Moves& moves, size_t row) {
          if (moves.features.rows() > 0)
            add_row(moves.features, row, amount(moves, row), &out[start_of(at.time)]);
        });
      });
}

// From the weights of all layers to those of the classes' own features. A layer weighs each class by its
// share.
void ResponseJacobian::mix_transposed(int time, Output weights) const {
  const Layers& layers = engine_.problem().layers();
  const std::vector<double>& shares = engine_.classes().shares();
  const size_t count = weights.size() / layers.size();
  Numbers given(weights.begin(), weights.end()), part(count);
  for (size_t i = 0; i < given.size(); ++i) given[i] /= shares[i % shares.size()];
  std::ranges::fill(weights, 0);
  for (size_t index = 0; index < layers.size(); ++index) {
    layers[index].multiply_adjoint(Input(given).subspan(index * count, count), part, {time});
    for (size_t i = 0; i < count; ++i) weights[i] += shares[i % shares.size()] * part[i];
  }
}

// The steps of product() from the last to the first. Each array holds the weights of its namesake there.
void ResponseJacobian::transposed_product(Input weights, Output out) {
  CellField masses(sizes_), values(sizes_);
  Numbers features(start_of(1));
  std::ranges::fill(out, 0);
  for (int time = sizes_.horizon; time >= 0; --time) {
    std::copy_n(&weights[start_of(time)], features.size(), features.data());
    for (size_t index = 0; index < sizes_.blocks(); ++index) {
      const double* next = masses.after(windows_.date(sizes_.block(index), time));
      for_moves(date_of(sizes_.block(index), time), true, [&](const Moves& moves, size_t row) {
        add_row(moves.amounts, row, row_times(moves.flows, row, next), features.data());
      });
    }
    mix_transposed(time, features);
    for (size_t index = 0; index < sizes_.blocks(); ++index) {
      const Window window = windows_.date(sizes_.block(index), time);
      const Date date = date_of(window.block, time);
      const Output now = masses.of(window);
      for (size_t cell = 0, row = date.first_row; cell < now.size(); ++cell, ++row)
        now[cell] = row_times(date.slopes.features, row, features.data()) +
                    (time < sizes_.horizon ? row_times(date.slopes.flows, row, masses.after(window)) : 0);
      if (sizes_.stationary()) settle_change(window.block, true, now);
      for_moves(date, false, [&](const Moves& moves, size_t row) {
        const double amount =
            row_times(moves.flows, row, masses.after(window)) +
            (moves.features.rows() > 0 ? row_times(moves.features, row, features.data()) : 0);
        add_row(moves.amounts, row, amount,
                moves.cause == Moves::later_values
                    ? values.at(window.block, std::min(time + 1, sizes_.horizon))
                    : &out[start_of(time)]);
      });
    }
  }
  for_blocks(engine_, [&](size_t /*worker*/, const Block& block) {
    for (int time = 0; time <= sizes_.horizon; ++time) {
      const Date date = date_of(block, time);
      const Output own = values.of(windows_.date(block, time));
      for (size_t lane = 0; lane < block.width && sizes_.stationary(); ++lane)
        discounted_[block.first + lane]->solve_transposed(own.subspan(lane * sizes_.states, sizes_.states),
                                                          solve_accuracy);
      add_flows(date.slopes.values, date.first_row, own, &out[start_of(time)]);
      for (size_t cell = 0; cell < own.size() && time < sizes_.horizon; ++cell)
        add_row(date.slopes.foreseen, date.first_row + cell, sizes_.discount * own[cell],
                own.data() + own.size());
    }
  });
}

}  // namespace gmfg::core
