#include "planner/planner.hpp"

#include "passes/affine.hpp"

namespace gmfg::core {
namespace {

constexpr double price_accuracy = 1e-11, change_accuracy = 1e-6;

double greatest_size(Input numbers) {
  double greatest = 0;
  for (const double number : numbers) greatest = std::max(greatest, std::abs(number));
  return greatest;
}

}  // namespace

double Planner::bytes(const Problem& problem) {
  const Sizes& sizes = problem.sizes();
  return LinearModel::bytes(problem) + 2 * sizes.policy().bytes() + 3 * sizes.population().bytes() +
         3 * sizes.neighbourhood_bytes();
}

Planner::Planner(Engine& engine)
    : engine_(engine),
      sizes_(engine.sizes()),
      needs_values_(engine.process().transitions_read_neighbourhood()),
      model_(engine, true),

      workspaces_(sizes_.workers),
      pairs_(sizes_),
      gradients_(engine.problem().game().features() * sizes_.classes),
      values_(sizes_.population()) {
  engine.add_prices = [this](FieldView population, FieldView policy, Output neighbourhood) {
    if (policy.data() == nullptr) throw std::invalid_argument("the tolls of a population need its policy");
    return add_prices(population, policy, neighbourhood, false);
  };
  choose_unit();
}

// A learner measures a neighbourhood with one norm, so the uniform policy's prices are made as large as its
// features.
void Planner::choose_unit() {
  const Field policy(sizes_.policy(), 1 / static_cast<double>(sizes_.actions));
  const Field population(sizes_.population(), 1 / static_cast<double>(sizes_.states));
  Numbers neighbourhood(sizes_.neighbourhood_size()), least(neighbourhood.size()), greatest(least.size());
  engine_.coupling().range(least, greatest);
  engine_.process().price_unit = 1;
  engine_.neighbourhood(population, policy, neighbourhood);
  double price = 0;
  engine_.for_prices(neighbourhood, [&](Output prices) { price = std::max(price, greatest_size(prices)); });
  const double feature = std::max(greatest_size(least), greatest_size(greatest));
  if (price > 0 && feature > 0) engine_.process().price_unit = price / feature;
}

template <class Occupy>
Tile<double> Planner::masses_at(const Place& at, FieldView population, const Occupy& occupy) {
  Tile<double> masses = pairs_[at];
  const Tile<const double> law = population.tile(at.block, at.time);
  if (at.time == sizes_.steps()) {
    masses.actions = 1;
    std::ranges::copy(law, masses.data);
  } else if (const LegalTile* legal = occupy(law.data, masses)) {
    legal->move_mass(masses.data);
  }
  return masses;
}

const double* Planner::later(const Place& at, const Field& values) {
  if (!needs_values_ || at.time == sizes_.steps()) return nullptr;
  const auto next = values.tile(at.block, sizes_.stationary() ? 0 : at.time + 1);
  Numbers& own = workspaces_[at.worker].later;
  own.assign(next.size(), 0);
  kernels().add_multiple(next.data, sizes_.discount, next.size(), own.data());
  return own.data();
}

void Planner::pass_back(int time, Output prices) {
  const Layers& layers = engine_.problem().layers();
  Numbers part(prices.size());
  std::ranges::fill(prices, 0);
  for (size_t index = 0; index < layers.size(); ++index) {
    layers[index].multiply_adjoint(Input(gradients_).subspan(index * part.size(), part.size()), part, {time});
    kernels().add_multiple(part.data(), 1, part.size(), prices.data());
  }
}

bool Planner::run_back(Output neighbourhood, const std::function<void(const Place&)>& differentiate,
                       const std::function<void(const Place&)>& value, double accuracy) {
  const size_t felt = gradients_.size(), slice = sizes_.features * sizes_.classes;
  const auto for_blocks = [&](int time, const auto& body) {
    engine_.executor().for_each(
        sizes_.blocks(), 2 * engine_.process().tile_cost(),
        [&](size_t worker, size_t block) { body(Place{worker, sizes_.block(block), time}); });
  };
  const auto find_prices = [&](int time) {
    for_blocks(time, [&](const Place& at) {
      Numbers& own = workspaces_[at.worker].gradient;
      own.resize(felt / sizes_.classes * at.block.width);
      differentiate(at);
      for (size_t row = 0, i = 0; row < felt; row += sizes_.classes) {
        for (size_t lane = 0; lane < at.block.width; ++lane)
          gradients_[row + at.block.first + lane] = -own[i++] / engine_.process().price_unit;
      }
    });
    pass_back(time, neighbourhood.subspan(time * slice + felt, slice - felt));
  };
  if (sizes_.stationary() && needs_values_) {
    const auto round = [&] {
      for_blocks(0, value);
      find_prices(0);
    };
    return solve_affine(neighbourhood.subspan(felt), round, accuracy);
  }
  for (int time = sizes_.horizon; time >= 0; --time) {
    find_prices(time);
    if (needs_values_) for_blocks(time, value);
  }
  return true;
}

void Planner::factor_chains(FieldView policy, Input neighbourhood) {
  chains_.resize(sizes_.classes);
  engine_.executor().for_each(
      sizes_.blocks(), 10 * engine_.process().tile_cost(), [&](size_t worker, size_t block) {
        const Place at{worker, sizes_.block(block), 0};
        const Transitions transitions = engine_.process().transitions(at, neighbourhood);
        const auto played = transitions.played(policy.tile(at.block, 0), workspaces_[worker].played);
        for (size_t lane = 0; lane < at.block.width; ++lane)
          chains_[at.block.first + lane].factor(transitions, played, lane, 1 - sizes_.discount);
      });
}

void Planner::sum_up(const std::vector<Chain>& chains, const Place& at, Tile<double> values) {
  for (size_t lane = 0; !chains.empty() && lane < at.block.width; ++lane)
    chains[at.block.first + lane].solve(values, lane);
}

bool Planner::add_prices(FieldView population, FieldView policy, Output neighbourhood, bool with_hessians) {
  const Game& game = engine_.problem().game();
  DecisionProcess& model = engine_.process();
  const auto differentiate = [&](const Place& at) {
    Workspace& room = workspaces_[at.worker];
    const Tile<double> masses = masses_at(at, population, [&](const double* law, Tile<double> out) {
      kernels().occupancy(out.actions, out.columns(), law, policy.tile(at.block, at.time).data, out.data);
      return game.legal(engine_.classes().batch(at.block, at.time, neighbourhood), room.legal);
    });
    room.sensitivity.take(game, model_, {at, neighbourhood, masses, later(at, values_)}, room.gradient.data(),
                          with_hessians ? &hessian(at) : nullptr);
  };
  const auto value = [&](const Place& at) {
    const Tile<double> own = values_.tile(at.block, at.time);
    if (at.time == sizes_.steps()) return model.terminal_rewards(at.block, neighbourhood, own.data);
    const Tile<double> q = with_hessians ? q_.tile(at.block, at.time) : pairs_[at];
    const Transitions transitions = model.transitions(at, neighbourhood);
    const auto played = transitions.played(policy.tile(at.block, at.time), workspaces_[at.worker].played);
    model.rewards(at, neighbourhood, q);
    if (!sizes_.stationary())
      transitions.add_expectation(values_.tile(at.block, at.time + 1).data, sizes_.discount, q.data);
    kernels().average(q.actions, q.columns(), q.data, played.data, own.data);
    sum_up(chains_, at, own);
    if (sizes_.stationary() && with_hessians) transitions.add_expectation(own.data, sizes_.discount, q.data);
  };
  if (sizes_.stationary() && needs_values_) factor_chains(policy, neighbourhood);
  return run_back(neighbourhood, differentiate, value, price_accuracy);
}

void Planner::linearise(FieldView population, FieldView policy) {
  population_ = population;
  policy_ = policy;
  neighbourhood_.resize(sizes_.neighbourhood_size());
  hessians_.resize((sizes_.horizon + 1) * sizes_.blocks());
  if (needs_values_ && q_.empty()) {
    q_ = Field(sizes_.policy());
    changes_of_values_ = Field(sizes_.population());
  }
  engine_.coupling().neighbourhood(population, policy, neighbourhood_);
  add_prices(population, policy, neighbourhood_, true);
  model_.linearise({neighbourhood_, policy, values_, population});
  chains_at_point_ = chains_;
}

// dg = (the slopes of Q, transposed) dL + (the Hessian of F) dz + discount (the slopes of the flows,
// transposed) dV'
void Planner::add_change_of_prices(FieldView population_change, FieldView policy_change, Output change) {
  const auto differentiate = [&](const Place& at) {
    const Tile<double> masses =
        masses_at(at, population_change, [&](const double* law_change, Tile<double> out) {
          kernels().occupancy_change(out.actions, out.columns(), population_.tile(at.block, at.time).data,
                                     policy_.tile(at.block, at.time).data, law_change,
                                     policy_change.tile(at.block, at.time).data, out.data);
          return model_.transitions(at).legal;
        });
    Numbers& gradient = workspaces_[at.worker].gradient;
    std::ranges::fill(gradient, 0);
    model_.add_transposed(at, masses, later(at, changes_of_values_), gradient.data());
    hessian(at).add_product(engine_.classes().batch(at.block, at.time, change), gradient.data());
  };
  const auto value = [&](const Place& at) {
    const Tile<double> own = changes_of_values_.tile(at.block, at.time), q = pairs_[at];
    if (at.time == sizes_.steps()) return model_.change_of_values(at, change, own);
    model_.change_of_values(at, change, q);
    if (!sizes_.stationary())
      model_.transitions(at).add_expectation(changes_of_values_.tile(at.block, at.time + 1).data,
                                             sizes_.discount, q.data);
    kernels().average(q.actions, q.columns(), q.data, policy_.tile(at.block, at.time).data, own.data);
    kernels().average(q.actions, q.columns(), q_.tile(at.block, at.time).data,
                      policy_change.tile(at.block, at.time).data, q.data);
    kernels().add_multiple(q.data, 1, own.size(), own.data);
    sum_up(chains_at_point_, at, own);
  };
  run_back(change, differentiate, value, change_accuracy);  // a rough change only makes a poorer step
}

}  // namespace gmfg::core
