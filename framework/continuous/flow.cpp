#include "continuous/flow.hpp"

#include "passes/sparse_chain.hpp"

namespace gmfg::core {

namespace {

// The features of each window in turn, which each block asks for in the order of the dates.
class Measurer {
 public:
  Measurer(Engine& engine, const AllChoices& policy, Input given)
      : engine_(engine),
        windows_(engine),
        policy_(policy),
        given_(given),
        features_(engine.sizes().blocks()) {}

  void operator()(const Block& block, int time, const CellField& population, Output neighbourhood) {
    const Window window = windows_.holding(block, time);
    SparseMatrix& own = features_[block.index];
    if (time == window.first)
      own = time < engine_.sizes().steps() ? features_of(engine_, window, policy_[window.index])
                                           : last_features(engine_, window, given_);
    measure_date(engine_.sizes(), window, time, own, population.at(block, time), neighbourhood);
  }

 private:
  Engine& engine_;
  Windows windows_;
  const AllChoices& policy_;
  Input given_;
  std::vector<SparseMatrix> features_;
};

void start_in(const Engine& engine, const Block& block, double* masses) {
  const Tile<const double> law = engine.initial().tile(block, 0);
  for (size_t cell = 0; cell < law.size(); ++cell) masses[cell] = law(cell % law.states, cell / law.states);
}

void settle_block(const WindowCalls& calls, const Choices& choices, double drift, Output masses) {
  const size_t states = calls.window.states;
  const SparseMatrix chains = flows_of(calls, choices);
  const Numbers guess(masses.begin(), masses.end());
  start_in(calls.engine, calls.window.block, masses.data());
  for (size_t lane = 0; lane < calls.window.lanes(); ++lane)
    settle(chain_of_lane(chains, lane, states), Input(guess).subspan(lane * states, states), drift,
           masses.subspan(lane * states, states));
}

// Over a finite horizon, in the neighbourhood that arises. choices_at(calls) gives those of one date.
template <class ChoicesAt>
void walk(Engine& engine, Measurer& measure, const ChoicesAt& choices_at, CellField& population,
          Output neighbourhood) {
  const Sizes& sizes = engine.sizes();
  engine.coupling().step_by_step(
      100 * static_cast<double>(sizes.states * sizes.block_width), neighbourhood, [&](const Place& at) {
        double* masses = population.at(at.block, at.time);
        std::fill_n(masses, at.block.width * sizes.states, 0);
        if (at.time == 0) {
          start_in(engine, at.block, masses);
        } else {
          const WindowCalls calls(engine, {at.block, at.time - 1, 1, sizes.states}, neighbourhood);
          add_flows(flows_of(calls, choices_at(calls)), 0, population.of(calls.window), masses);
        }
        measure(at.block, at.time, population, neighbourhood);
      });
}

// Repeats pass(given, neighbourhood), and damps where that swings.
double repeat_to_rest(Output neighbourhood, const std::function<void(Input, Output)>& pass) {
  constexpr int most_rounds = 500;
  constexpr double enough = 1e-12, least_step = 1e-6;
  Numbers given(neighbourhood.begin(), neighbourhood.end()), last_change(given.size());
  double step = 1, gap = 0;
  for (int round = 0; round < most_rounds && step > least_step; ++round) {
    pass(given, neighbourhood);
    double agreement = 0, last_square = 0, size = 1e-300;
    gap = 0;
    for (size_t i = 0; i < given.size(); ++i) {
      const double change = neighbourhood[i] - given[i];
      agreement += change * last_change[i];
      last_square += last_change[i] * last_change[i];
      gap = std::max(gap, std::abs(last_change[i] = change));
      size = std::max(size, std::abs(neighbourhood[i]));
    }
    gap /= size;
    if (gap <= enough) break;
    if (agreement < -0.5 * last_square) step /= 2;
    for (size_t i = 0; i < given.size(); ++i) given[i] += step * last_change[i];
  }
  return gap;
}

// All agents take the point of the box that is nearest to 0. That needs no bounds, and gives the features of
// the states.
AllChoices plain_choices(const Engine& engine) {
  const Game& game = engine.problem().game();
  const Windows windows(engine);
  AllChoices all(windows.size(), {{game.dimensions()}});
  windows.for_acting([&](const Window& window) {
    for (size_t lane = 0; lane < window.lanes(); ++lane) {
      const gmfg_box& box = game.instances().of_class(window.class_of(lane)).box;
      double action[GMFG_MOST_DIMENSIONS];
      for (size_t d = 0; d < game.dimensions(); ++d) action[d] = std::clamp(0.0, box.low[d], box.high[d]);
      for (size_t state = 0; state < window.states; ++state)
        all[window.index].add(lane, state, action, 1), all[window.index].end_row();
    }
  });
  return all;
}

// Up to this date.
void measure_all(Engine& engine, const AllChoices& policy, Input given, const CellField& population, int last,
                 Output neighbourhood) {
  Measurer measure(engine, policy, given);
  for_blocks(engine, [&](size_t /*worker*/, const Block& block) {
    for (int time = 0; time <= last; ++time) measure(block, time, population, neighbourhood);
  });
  engine.coupling().mix_all(neighbourhood);
}

bool bounds_read_neighbourhood(const Game& game) {
  return !ignores(game.bounds_ignore(), GMFG_IGNORES_NEIGHBOURHOOD);
}
bool moves_read_neighbourhood(const Game& game) {
  return !ignores(game.shape().transition_ignores, GMFG_IGNORES_NEIGHBOURHOOD);
}

}  // namespace

bool can_move_in_own_neighbourhood(const Engine& engine) {
  const Game& game = engine.problem().game();
  return !engine.sizes().stationary() && moves_read_neighbourhood(game) && !bounds_read_neighbourhood(game);
}

bool follows_in_one_pass(const Engine& engine) {
  return can_move_in_own_neighbourhood(engine) || !moves_read_neighbourhood(engine.problem().game());
}

void measure_date(const Sizes& sizes, const Window& window, int time, const SparseMatrix& features,
                  const double* masses, Output neighbourhood) {
  double* date = &neighbourhood[time * sizes.features * sizes.classes];
  for (size_t feature = 0; feature < sizes.features; ++feature)
    std::fill_n(date + feature * sizes.classes + window.block.first, window.block.width, 0);
  add_flows(features, (time - window.first) * window.cells_of_date(), {masses, window.cells_of_date()}, date);
}

void add_flows(const SparseMatrix& flows, size_t first_row, Input masses, double* next) {
  for (size_t cell = 0; cell < masses.size(); ++cell) add_row(flows, first_row + cell, masses[cell], next);
}

std::vector<SparseMatrix> chains_of(const Engine& engine, const Mixture& policy, const Block& block,
                                    Input neighbourhood) {
  const WindowCalls calls(engine, Windows(engine).at(block, 0), neighbourhood);
  const SparseMatrix all = flows_of(calls, choices_of(calls, policy));
  std::vector<SparseMatrix> chains(block.width);
  for (size_t lane = 0; lane < block.width; ++lane)
    chains[lane] = chain_of_lane(all, lane, calls.window.states);
  return chains;
}

void follow(Engine& engine, const AllChoices& policy, Input given, double drift, CellField& population,
            Output neighbourhood) {
  const Windows windows(engine);
  if (can_move_in_own_neighbourhood(engine)) {
    Measurer measure(engine, policy, given);
    const auto choices_at = [&](const WindowCalls& calls) {
      const Window whole = windows.holding(calls.window.block, calls.window.first);
      return policy[whole.index].of_date(whole, calls.window.first);
    };
    return walk(engine, measure, choices_at, population, neighbourhood);
  }
  windows.for_acting([&](const Window& window) {
    const WindowCalls calls(engine, window, given);
    if (engine.sizes().stationary())
      return settle_block(calls, policy[window.index], drift, population.of(window));
    const SparseMatrix flows = flows_of(calls, policy[window.index]);
    const size_t each = window.cells_of_date();
    double* masses = population.of(window).data();
    if (window.first == 0) start_in(engine, window.block, masses);
    std::fill_n(masses + each, window.cells(), 0);
    for (size_t row = 0; row < window.cells(); row += each)
      add_flows(flows, row, {masses + row, each}, masses + row + each);
  });
  measure_all(engine, policy, given, population, engine.sizes().horizon, neighbourhood);
}

double neighbourhood_of(Engine& engine, const Mixture& policy, FieldView population, Output neighbourhood) {
  const Game& game = engine.problem().game();
  const CellField masses(population);
  const auto pass = [&](Input given, Output out) {
    measure_all(engine,
                game.features_read_action() ? choices_of(engine, policy, given) : plain_choices(engine),
                given, masses, engine.sizes().horizon, out);
  };
  if (!game.has_circular_bounds()) return pass(Numbers(neighbourhood.size()), neighbourhood), 0;
  std::ranges::fill(neighbourhood, 0);
  measure_all(engine, plain_choices(engine), {}, masses, engine.sizes().steps() - 1, neighbourhood);
  return repeat_to_rest(neighbourhood, pass);
}

double follow_to_rest(Engine& engine, const Mixture& policy, Field& population, Output neighbourhood) {
  const Game& game = engine.problem().game();
  CellField masses(population);
  const auto pass = [&](Input given, Output out) {
    follow(engine, choices_of(engine, policy, given), given, exact_drift, masses, out);
  };
  double unrest = 0;
  if (follows_in_one_pass(engine)) {
    pass(Numbers(neighbourhood.size()), neighbourhood);
  } else if (!engine.sizes().stationary() && !game.features_read_action()) {
    const AllChoices plain = plain_choices(engine);
    Measurer measure(engine, plain, {});
    walk(
        engine, measure, [&](const WindowCalls& calls) { return choices_of(calls, policy); }, masses,
        neighbourhood);
  } else {
    neighbourhood_of(engine, policy, population, neighbourhood);
    unrest = repeat_to_rest(neighbourhood, pass);
  }
  population = masses.field();
  return unrest;
}

}  // namespace gmfg::core
