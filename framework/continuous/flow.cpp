#include "continuous/flow.hpp"

#include "continuous/sparse_chain.hpp"

namespace gmfg::core {

namespace {

// The features of all states. At the horizon nobody acts, so those that vary with the action are 0.
void measure_states(const Engine& engine, const Place& at, const Batch& batch, Tile<const double> masses,
                    double* out) {
  const Game& game = engine.problem().game();
  const size_t count = game.features_in_layer(), width = at.block.width;
  Agents agents = Agents::of_tile(game.states(), width);
  Numbers values(agents.size() * count), others;
  const AgentCalls calls(game, batch, ignores_all);
  if (game.features_read_action()) {
    Batch last = batch;
    last.time = at.time - 1;
    const ActionBounds bounds = AgentCalls(game, last, game.bounds_ignore()).bounds();
    agents.dimensions = game.dimensions();
    others = values;
    for (const double share : {0.3, 0.8}) {
      agents.actions.clear();
      for (size_t i = 0; i < bounds.low.size(); ++i)
        agents.actions.push_back(action_at(share * (1 - 0.1 * static_cast<double>(i % agents.dimensions)),
                                           bounds.low[i], bounds.high[i]));
      calls.features(agents, (share < 0.5 ? others : values).data());
    }
  } else {
    calls.features(agents, values.data());
  }
  for (size_t feature = 0; feature < count; ++feature) {
    bool varies = false;
    for (size_t i = feature; i < others.size(); i += count) varies = varies || others[i] != values[i];
    for (size_t column = 0; column < agents.size() && !varies; ++column)
      out[feature * engine.sizes().classes + column % width] +=
          masses[column] * values[column * count + feature];
  }
}

// Writes the tile's own features into the neighbourhood, for the graphons to mix.
void measure_tile(Engine& engine, const Mixture& policy, const Place& at, FieldView population, Input given,
                  Output neighbourhood) {
  const Game& game = engine.problem().game();
  if (!game.features_read_action() && engine.coupling().features().has_tables())
    return engine.coupling().measure(at, population, {}, neighbourhood);
  const size_t count = game.features_in_layer(), classes = engine.sizes().classes;
  const Tile<const double> masses = population.tile(at.block, at.time);
  double* out = engine.coupling().place_of(at, neighbourhood);
  for (size_t feature = 0; feature < count; ++feature)
    std::fill_n(out + feature * classes, at.block.width, 0);
  Batch batch = engine.classes().batch(at.block, std::min(at.time, engine.sizes().steps() - 1), given);
  batch.time = at.time;
  if (at.time == engine.sizes().steps()) return measure_states(engine, at, batch, masses, out);
  const AgentCalls calls(game, batch, game.bounds_ignore());
  const Choices own = choices_of(game, policy, at, calls.bounds());
  Numbers values(own.agents.size() * count);
  calls.features(own.agents, values.data());
  for (size_t agent = 0; agent < own.agents.size(); ++agent) {
    const double mass = own.weights[agent] * masses[own.agents.column(agent, at.block.width)];
    for (size_t feature = 0; feature < count; ++feature)
      out[feature * classes + own.agents.lanes[agent]] += mass * values[agent * count + feature];
  }
}

void move_on(const Engine& engine, const Mixture& policy, const Place& at, Input felt,
             FieldSpan<double> population) {
  const Game& game = engine.problem().game();
  const AgentCalls calls(game, engine.classes().batch(at.block, at.time, felt),
                         game.shape().transition_ignores);
  const Choices own = choices_of(game, policy, at, calls.bounds());
  const Tile<double> now = population.tile(at.block, at.time), next = population.tile(at.block, at.time + 1);
  std::ranges::fill(next, 0);
  calls.successors(own.agents, [&](const AgentSuccessors& found) {
    for (size_t agent = found.first; agent < found.first + found.count; ++agent) {
      const double mass = own.weights[agent] * now[own.agents.column(agent, now.width)];
      found.of(agent - found.first, [&](size_t state, double probability) {
        next(state, own.agents.lanes[agent]) += mass * probability;
      });
    }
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
    if ((gap /= size) <= enough) break;
    if (agreement < -0.5 * last_square) step /= 2;
    for (size_t i = 0; i < given.size(); ++i) given[i] += step * last_change[i];
  }
  return gap;
}

// A first guess, which needs no bounds: that of agents who all take the point of the box that is nearest to
// 0.
void guess_neighbourhood(Engine& engine, const std::function<Tile<const double>(const Place&)>& masses_at,
                         Output neighbourhood) {
  const Game& game = engine.problem().game();
  const Sizes& sizes = engine.sizes();
  const size_t count = game.features_in_layer();
  std::ranges::fill(neighbourhood, 0);
  for (Place at{}; at.time <= sizes.horizon; ++at.time) {
    for (size_t index = 0; index < sizes.blocks(); ++index) {
      at.block = sizes.block(index);
      Agents agents = Agents::of_tile(sizes.states, at.block.width);
      agents.dimensions = game.dimensions();
      for (size_t i = 0; i < agents.size() * agents.dimensions; ++i) {
        const gmfg_box& box =
            game.instances().of_class(at.block.first + i / agents.dimensions % at.block.width).box;
        agents.actions.push_back(
            std::clamp(0.0, box.low[i % agents.dimensions], box.high[i % agents.dimensions]));
      }
      Numbers values(agents.size() * count);
      AgentCalls(game, engine.classes().bare_batch(at.block, at.time), ignores_all)
          .features(agents, values.data());
      for (size_t i = 0; i < values.size(); ++i)
        engine.coupling().place_of(at,
                                   neighbourhood)[i % count * sizes.classes + i / count % at.block.width] +=
            masses_at(at)[i / count] * values[i];
    }
  }
  engine.coupling().mix_all(neighbourhood);
}

}  // namespace

void for_blocks(const Engine& engine, const std::function<void(size_t, const Block&)>& body) {
  const Sizes& sizes = engine.sizes();
  engine.executor().for_each(sizes.blocks(),
                             100 * static_cast<double>(sizes.steps() * sizes.states * sizes.block_width),
                             [&](size_t worker, size_t index) { body(worker, sizes.block(index)); });
}

Numbers lane_of(Tile<const double> tile, size_t lane) {
  Numbers own(tile.states);
  for (size_t state = 0; state < tile.states; ++state) own[state] = tile(state, lane);
  return own;
}

void set_lane(Tile<double> tile, size_t lane, Input numbers) {
  for (size_t state = 0; state < tile.states; ++state) tile(state, lane) = numbers[state];
}

std::vector<SparseMatrix> chains_of(const AgentCalls& calls, const Choices& choices) {
  const Agents& agents = choices.agents;
  std::vector<SparseMatrix> chains(calls.batch().count);
  calls.successors(agents, [&](const AgentSuccessors& found) {
    for (size_t agent = found.first; agent < found.first + found.count; ++agent) {
      SparseMatrix& chain = chains[agents.lanes[agent]];
      found.of(agent - found.first, [&](size_t state, double probability) {
        chain.add(state, choices.weights[agent] * std::max(probability, 0.0));
      });
      if (agent + 1 == agents.size() ||
          agents.column(agent + 1, chains.size()) != agents.column(agent, chains.size()))
        chain.end_row();
    }
  });
  return chains;
}

std::vector<SparseMatrix> chains_of(const Engine& engine, const Mixture& policy, const Block& block,
                                    Input neighbourhood) {
  const AgentCalls calls(engine.problem().game(), engine.classes().batch(block, 0, neighbourhood));
  return chains_of(calls, choices_of(calls.game(), policy, {0, block, 0}, calls.bounds()));
}

void follow(Engine& engine, const Mixture& policy, Input given, bool live, FieldSpan<double> population,
            Output neighbourhood) {
  const Sizes& sizes = engine.sizes();
  const auto arrive = [&](const Place& at) {
    if (sizes.stationary()) {
      const std::vector<SparseMatrix> chains = chains_of(engine, policy, at.block, given);
      for (size_t lane = 0; lane < at.block.width; ++lane) {
        Numbers law = lane_of(engine.initial().tile(at.block, 0), lane);
        settle(chains[lane], lane_of(population.tile(at.block, 0), lane), law);
        set_lane(population.tile(at.block, 0), lane, law);
      }
    } else if (at.time == 0) {
      std::ranges::copy(engine.initial().tile(at.block, 0), population.tile(at.block, 0).data);
    } else {
      move_on(engine, policy, {at.worker, at.block, at.time - 1}, live ? neighbourhood : given, population);
    }
    measure_tile(engine, policy, at, population, given, neighbourhood);
  };
  if (live && !sizes.stationary() &&
      !ignores(engine.problem().game().shape().transition_ignores, GMFG_IGNORES_NEIGHBOURHOOD))
    return engine.coupling().step_by_step(100 * static_cast<double>(sizes.states * sizes.block_width),
                                          neighbourhood, arrive);
  for_blocks(engine, [&](size_t worker, const Block& block) {
    for (int time = 0; time <= sizes.horizon; ++time) arrive({worker, block, time});
  });
  engine.coupling().mix_all(neighbourhood);
}

double neighbourhood_of(Engine& engine, const Mixture& policy, FieldView population, Output neighbourhood) {
  const auto pass = [&](Input given, Output out) {
    for_blocks(engine, [&](size_t worker, const Block& block) {
      for (int time = 0; time <= engine.sizes().horizon; ++time)
        measure_tile(engine, policy, {worker, block, time}, population, given, out);
    });
    engine.coupling().mix_all(out);
  };
  if (!engine.problem().game().has_circular_bounds())
    return pass(Numbers(neighbourhood.size()), neighbourhood), 0;
  guess_neighbourhood(
      engine, [&](const Place& at) { return population.tile(at.block, at.time); }, neighbourhood);
  return repeat_to_rest(neighbourhood, pass);
}

double follow_to_rest(Engine& engine, const Mixture& policy, FieldSpan<double> population,
                      Output neighbourhood) {
  const Game& game = engine.problem().game();
  const auto pass = [&](Input given, Output out) { follow(engine, policy, given, true, population, out); };
  const bool stationary = engine.sizes().stationary();
  if (!game.has_circular_bounds() &&
      (!stationary || ignores(game.shape().transition_ignores, GMFG_IGNORES_NEIGHBOURHOOD)))
    return pass(Numbers(neighbourhood.size()), neighbourhood), 0;
  if (stationary) {
    neighbourhood_of(engine, policy, engine.initial(), neighbourhood);
  } else {
    guess_neighbourhood(
        engine, [&](const Place& at) { return engine.initial().tile(at.block, 0); }, neighbourhood);
  }
  return repeat_to_rest(neighbourhood, pass);
}

}  // namespace gmfg::core
