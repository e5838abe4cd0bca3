#include "continuous/prices.hpp"

#include "continuous/response.hpp"
#include "passes/affine.hpp"
#include "passes/sparse_chain.hpp"

namespace gmfg::core {

namespace {

// A window under a fixed policy, with the derivatives in the neighbourhood summed over its population.
struct PricedWindow {
  SparseMatrix flows, features;
  Numbers rewards;        // by cell
  Numbers reward_slopes;  // [feature][lane]
  Numbers flow_slopes;    // [feature][cell]; empty if the flows ignore the neighbourhood
  // [feature][lane][feature of one layer]: of the features of actions that move with their bounds, if any can
  Numbers feature_slopes;
};

// An action on a bound moves with it.
Choices within(const ActionBounds& before, const ActionBounds& after, size_t states, Choices choices) {
  const size_t dimensions = choices.agents.dimensions;
  for (size_t agent = 0; agent < choices.agents.size(); ++agent) {
    for (size_t d = 0, i = choices.agents.cell(agent, states) * dimensions; d < dimensions; ++d, ++i) {
      double& action = choices.agents.action(agent)[d];
      action = action == before.low[i]    ? after.low[i]
               : action == before.high[i] ? after.high[i]
                                          : std::clamp(action, after.low[i], after.high[i]);
    }
  }
  return choices;
}

// Null choices stand for the last date.
PricedWindow priced_window(const Engine& engine, const Window& window, const Choices* choices, Input masses,
                           Input neighbourhood, const FeatureSteps& steps) {
  const Game& game = engine.problem().game();
  const bool acts = choices != nullptr,
             flows_move = acts && !ignores(game.shape().transition_ignores, GMFG_IGNORES_NEIGHBOURHOOD);
  const auto rewards_of = [&](const WindowCalls& calls, const Choices* own) {
    Numbers sums(window.cells()), each(acts ? own->weights.size() : 0);
    if (acts) calls->rewards(own->agents, each.data());
    if (!acts && game.shape().has_terminal_reward != 0)
      calls->rewards(Agents::of_cells(window.states, window.lanes()), sums.data());
    for (size_t agent = 0; agent < each.size(); ++agent)
      sums[own->agents.cell(agent, window.states)] +=
          own->weights[agent] > 0 ? own->weights[agent] * each[agent] : 0;
    return sums;
  };
  const WindowCalls here(engine, window, neighbourhood);
  const ActionBounds bounds = acts ? here->bounds() : ActionBounds();
  PricedWindow out{
      acts ? flows_of(here, *choices) : SparseMatrix(),
      acts ? features_of(engine, window, *choices) : last_features(engine, window, neighbourhood),
      rewards_of(here, choices),
      Numbers(game.features() * window.lanes()),
      Numbers(flows_move ? game.features() * window.cells() : 0),
      Numbers(acts && game.has_circular_bounds() ? game.features() * window.lanes() * game.features_in_layer()
                                                 : 0)};
  for (size_t feature = 0; feature < game.features(); ++feature) {
    const Numbers step = steps.of(window, feature).by_lane;
    // What leaves a state counts, and not what stays, for a small chance has more digits than 1 less it.
    const auto add_moves = [&](const SparseMatrix& flows, double weight) {
      for (size_t cell = 0; cell < window.cells(); ++cell) {
        double* date = &out.flow_slopes[feature * window.cells() + cell - cell % window.cells_of_date()];
        for (size_t entry = flows.starts[cell], own = cell % window.cells_of_date();
             entry < flows.starts[cell + 1]; ++entry) {
          if (std::cmp_equal(flows.columns[entry], own)) continue;
          const double flow = weight / step[cell / window.states] * masses[cell] * flows.values[entry];
          date[flows.columns[entry]] += flow;
          date[own] -= flow;
        }
      }
    };
    const auto add_features = [&](const SparseMatrix& features, double weight) {
      for (size_t cell = 0; cell < window.cells(); ++cell) {
        const size_t lane = cell / window.states;
        double* slopes = &out.feature_slopes[(feature * window.lanes() + lane) * game.features_in_layer()];
        for (size_t entry = features.starts[cell]; entry < features.starts[cell + 1]; ++entry)
          slopes[features.columns[entry] / engine.sizes().classes] +=
              weight / step[lane] * masses[cell] * features.values[entry];
      }
    };
    if (flows_move) add_moves(out.flows, -1.5);
    if (!out.feature_slopes.empty()) add_features(out.features, -1.5);
    for (const auto& [multiple, weight] :
         {std::pair(1.0, 2.0), {2.0, -0.5}}) {  // a one-sided difference of second order
      const FeatureStep way = steps.of(window, feature, multiple);
      const WindowCalls there(engine, window, neighbourhood, {&way, 1});
      const Choices moved = acts ? within(bounds, there->bounds(), window.states, *choices) : Choices();
      const Numbers rewards = rewards_of(there, &moved);
      for (size_t cell = 0; cell < rewards.size(); ++cell)
        out.reward_slopes[feature * window.lanes() + cell / window.states] +=
            weight / step[cell / window.states] * masses[cell] * (rewards[cell] - out.rewards[cell]);
      if (flows_move) add_moves(flows_of(there, moved), weight);
      if (!out.feature_slopes.empty()) add_features(features_of(engine, window, moved), weight);
    }
  }
  return out;
}

class Pricing {
 public:
  Pricing(const Engine& engine, const FeatureRanges& ranges, const AllChoices& policy,
          const CellField& population, Output neighbourhood)
      : engine_(engine),
        sizes_(engine.sizes()),
        windows_(engine),
        parts_(windows_.size()),
        values_(sizes_),
        neighbourhood_(neighbourhood),
        felt_(engine.problem().game().features()) {
    const FeatureSteps steps(sizes_, ranges, neighbourhood);
    for_blocks(engine, [&](size_t /*worker*/, const Block& block) {
      for (int number = 0; number < windows_.acting() + (sizes_.stationary() ? 0 : 1); ++number) {
        const Window window = windows_.at(block, number);
        parts_[window.index] =
            priced_window(engine, window, number < windows_.acting() ? &policy[window.index] : nullptr,
                          population.of(window), neighbourhood, steps);
      }
    });
  }

  bool run() {
    constexpr double share_left = 1e-11;
    const bool is_circular = engine_.problem().game().has_circular_bounds();
    if (sizes_.stationary() && (is_circular || !parts_[0].flow_slopes.empty()))
      return solve_affine(prices_at(0), [&] { set_values(0), set_prices(0); }, share_left);
    bool found = true;
    for (int time = sizes_.horizon; time >= 0; --time) {
      if (is_circular) {
        found = solve_affine(prices_at(time), [&] { set_prices(time); }, share_left) && found;
      } else {
        set_prices(time);
      }
      if (!sizes_.stationary()) set_values(time);
    }
    return found;
  }

 private:
  Output prices_at(int time) const {
    return neighbourhood_.subspan((time * sizes_.features + felt_) * sizes_.classes,
                                  (sizes_.features - felt_) * sizes_.classes);
  }

  void set_prices(int time) {
    Numbers worth(felt_ * sizes_.classes);
    for (size_t index = 0; index < sizes_.blocks(); ++index) {
      const Window window = windows_.holding(sizes_.block(index), time);
      const PricedWindow& part = parts_[window.index];
      const double* later = values_.after(windows_.date(window.block, time));
      for (size_t i = 0; i < felt_ * window.block.width; ++i) {
        const size_t feature = i / window.block.width, own = i % window.block.width,
                     row = feature * window.lanes() + (time - window.first) * window.block.width + own;
        const double ahead = part.flow_slopes.empty()
                                 ? 0
                                 : kernels().dot(&part.flow_slopes[row * window.states],
                                                 later + own * window.states, window.states);
        double tolls = 0;
        for (size_t k = 0, count = sizes_.features - felt_; k < count && !part.feature_slopes.empty(); ++k)
          tolls += part.feature_slopes[row * count + k] *
                   prices_at(time)[k * sizes_.classes + window.block.first + own];
        worth[feature * sizes_.classes + window.block.first + own] =
            part.reward_slopes[row] + sizes_.discount * ahead - tolls;
      }
    }
    const Output prices = prices_at(time);
    const Layers& layers = engine_.problem().layers();
    Numbers part(prices.size());
    std::ranges::fill(prices, 0);
    for (size_t index = 0; index < layers.size(); ++index) {
      layers[index].multiply_adjoint(Input(worth).subspan(index * part.size(), part.size()), part, {time});
      kernels().add_multiple(part.data(), -1, part.size(), prices.data());
    }
  }

  void set_values(int time) {
    for (size_t index = 0; index < sizes_.blocks(); ++index) {
      const Window window = windows_.holding(sizes_.block(index), time),
                   date = windows_.date(window.block, time);
      const PricedWindow& part = parts_[window.index];
      const Output values = values_.of(date);
      for (size_t cell = 0, row = (time - window.first) * values.size(); cell < values.size();
           ++cell, ++row) {
        values[cell] = part.rewards[row] - row_times(part.features, row, prices_at(time).data());
        if (time < sizes_.horizon)
          values[cell] += sizes_.discount * row_times(part.flows, row, values_.after(date));
      }
      if (sizes_.stationary()) sum_over_time(sizes_, window, part.flows, 1e-12, values);
    }
  }

  const Engine& engine_;
  Sizes sizes_;
  Windows windows_;
  std::vector<PricedWindow> parts_;
  CellField values_;  // of the policy, net of the tolls
  Output neighbourhood_;
  size_t felt_;
};

}  // namespace

bool add_prices(const Engine& engine, const FeatureRanges& ranges, const AllChoices& policy,
                const CellField& population, Output neighbourhood) {
  return Pricing(engine, ranges, policy, population, neighbourhood).run();
}

bool add_prices(Engine& engine, const Mixture& policy, FieldView population, Output neighbourhood) {
  return !engine.problem().social() ||
         add_prices(engine, FeatureRanges(engine), choices_of(engine, policy, neighbourhood),
                    CellField(population), neighbourhood);
}

}  // namespace gmfg::core
