#include "answer/measures.hpp"

#include "answer/legality.hpp"
#include "answer/softness.hpp"
#include "continuous/certificate.hpp"
#include "continuous/flow.hpp"
#include "continuous/prices.hpp"
#include "engine/invariant_law.hpp"
#include "passes/sparse_chain.hpp"

namespace gmfg::core {
namespace {

Measures measure_legal(Engine& engine, const Answer& answer) {
  const Sizes& sizes = engine.sizes();
  if (!sizes.stationary()) {
    const Consequences truth = consequences_of(engine, answer.policy);
    return measure_in(engine, answer.policy, {truth.population, truth.neighbourhood},
                      population_distance(engine, answer.population, truth.population));
  }
  Numbers felt(sizes.neighbourhood_size());
  const bool tolls_found = engine.neighbourhood(answer.population, answer.policy, felt);
  Measures measures = measure_in(engine, answer.policy, {answer.population, felt}, 0);
  Field image(sizes.law());
  measures.consistency = mean_over_tiles(engine, [&](const Place& at) {
    engine.sweeps().advance(at, answer.policy, answer.population, engine.process().transitions(at, felt),
                            image.tile(at.block, 0));
    return population_distance(engine, at, answer.population, image);
  });
  measures.tolls_found = tolls_found;
  return measures;
}

// In each class, how far a step or the limit of its chain is from the population.
double distance_under_chain(Engine& engine, const Answer& answer, Input neighbourhood, bool to_limit) {
  const CellField masses(answer.population);
  const size_t states = engine.sizes().states;
  return mean_over_tiles(engine, [&](const Place& at) {
    const std::vector<SparseMatrix> chains = chains_of(engine, answer.mixture(), at.block, neighbourhood);
    double distance = 0;
    for (size_t lane = 0; lane < at.block.width; ++lane) {
      const Input law(masses.at(at.block, 0) + lane * states, states);
      Numbers moved = to_limit ? Numbers(law.begin(), law.end()) : Numbers(states);
      to_limit ? settle(chains[lane], law, exact_drift, moved)
               : add_flows(chains[lane], 0, law, moved.data());
      for (size_t state = 0; state < states; ++state)
        distance += engine.classes().shares()[at.block.first + lane] * std::abs(moved[state] - law[state]);
    }
    return distance;
  });
}

}  // namespace

Measures measure_continuous(Engine& engine, const Answer& answer, bool is_induced) {
  const bool stationary = engine.sizes().stationary();
  Field population = answer.population;
  Numbers felt(engine.sizes().neighbourhood_size());
  const double unrest =
      stationary || (is_induced && follows_in_one_pass(engine) && answer.mixture().slots() == 1)
          ? neighbourhood_of(engine, answer.mixture(), population, felt)
          : follow_to_rest(engine, answer.mixture(), population, felt);
  const double consistency = stationary ? distance_under_chain(engine, answer, felt, false)
                                        : population_distance(engine, answer.population, population);
  const Numbers untolled = engine.problem().social() ? felt : Numbers();
  const bool tolls_found = add_prices(engine, answer.mixture(), population, felt);
  const auto found =
      std::make_shared<const Certificate>(certify(engine, answer.mixture(), population, std::move(felt)));
  Measures measures =
      measures_of(engine,
                  untolled.empty() ? found->assessment
                                   : certify(engine, answer.mixture(), population, untolled).assessment,
                  consistency);
  if (!untolled.empty())
    measures.optimality_gap = std::max(engine.classes().mean(found->assessment.losses), 0.0);
  measures.tolls_found = tolls_found;
  measures.action_gap = std::max(found->action_gap, unrest);
  measures.certificate = found;
  return measures;
}

Measures measure(Engine& engine, const Answer& answer) {
  if (!engine.problem().game().has_model()) return {};
  if (engine.problem().game().is_continuous()) return measure_continuous(engine, answer);
  return engine.has_circular_legality() ? measure_legal(engine, made_legal(engine, answer))
                                        : measure_legal(engine, answer);
}

Measures measure_in(Engine& engine, FieldView policy, const Induced& crowd, double consistency) {
  Assessment assessment = engine.sweeps().assess(policy, crowd.population, crowd.neighbourhood);
  if (!engine.problem().social()) {
    Measures measures = measures_of(engine, std::move(assessment), consistency);
    if (engine.regularisation.entropy > 0)
      measures.regularised_exploitability = regularised_exploitability(engine, policy, crowd);
    if (engine.soft_operator) measures.policy_residual = policy_residual(engine, policy, crowd.neighbourhood);
    return measures;
  }
  Numbers untolled(crowd.neighbourhood.begin(), crowd.neighbourhood.end());
  engine.for_prices(untolled, [](Output prices) { std::ranges::fill(prices, 0); });
  Measures measures =
      measures_of(engine, engine.sweeps().assess(policy, crowd.population, untolled), consistency);
  measures.optimality_gap = std::max(engine.classes().mean(assessment.losses), 0.0);
  return measures;
}

Measures measures_of(const Engine& engine, Assessment assessment, double consistency) {
  Numbers values = std::move(assessment.best_values);
  for (size_t d = 0; d < values.size(); ++d) values[d] -= assessment.losses[d];
  const double exploitability = engine.classes().mean(assessment.losses),
               value = engine.classes().mean(values);
  return {std::max(exploitability, 0.0), value, consistency, std::move(values), std::move(assessment.losses)};
}

double distance_to_invariant_law(Engine& engine, const Answer& answer) {
  if (engine.problem().game().is_continuous())
    return distance_under_chain(engine, answer, own_neighbourhood(engine, answer), true);
  const auto distance_of = [&](const Answer& legal) {
    Numbers felt(engine.sizes().neighbourhood_size());
    engine.coupling().neighbourhood(legal.population, legal.policy, felt);
    return distance_to_invariant_law(engine, legal.policy, legal.population, felt);
  };
  return engine.has_circular_legality() ? distance_of(made_legal(engine, answer)) : distance_of(answer);
}

double mean_over_tiles(const Engine& engine, const std::function<double(const Place&)>& of_tile) {
  const Sizes& sizes = engine.sizes();
  TileSums sums(sizes);
  engine.executor().for_each(
      sizes.blocks(), 0.3 * static_cast<double>(sizes.states * sizes.block_width) * (sizes.horizon + 1),
      [&](size_t worker, size_t block) {
        for (Place at{worker, sizes.block(block), 0}; at.time <= sizes.horizon; ++at.time)
          sums[at] = of_tile(at);
      });
  return sums.mean_over_time();
}

double population_distance(const Engine& engine, const Place& at, FieldView first, FieldView second) {
  const auto tile = first.tile(at.block, at.time);
  return kernels().distance(tile.data, second.tile(at.block, at.time).data,
                            engine.classes().weights(at.block), tile.size());
}

double population_distance(const Engine& engine, FieldView first, FieldView second) {
  return mean_over_tiles(engine,
                         [&](const Place& at) { return population_distance(engine, at, first, second); });
}

}  // namespace gmfg::core
