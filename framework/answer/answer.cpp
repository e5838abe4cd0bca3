#include "answer/answer.hpp"

#include "answer/legality.hpp"
#include "continuous/flow.hpp"

namespace gmfg::core {

Answer uniform_answer(Engine& engine) {
  const Sizes& sizes = engine.sizes();
  Answer answer{Field(sizes.policy(), 1 / static_cast<double>(sizes.actions)), Field(sizes.population())};
  fill_with_initial_law(engine, answer.population);
  spread_over_legal_actions(engine, answer);
  return answer;
}

void fill_with_initial_law(const Engine& engine, FieldSpan<double> population) {
  for (int time = 0; time < population.layout().times; ++time)
    std::ranges::copy(engine.initial(), population.tile(engine.sizes().block(0), time).data);
}

Consequences consequences_of(Engine& engine, FieldView policy) {
  Consequences found{Field(engine.sizes().population()), Numbers(engine.sizes().neighbourhood_size())};
  engine.sweeps().forward({policy, found.population, found.neighbourhood}, {}, {});
  engine.add_prices(found.population, policy, found.neighbourhood);
  return found;
}

Consequences consequences_of(Engine& engine, const Answer& answer) {
  if (!engine.problem().game().is_continuous()) return consequences_of(engine, answer.policy);
  Consequences found{Field(engine.sizes().population()), Numbers(engine.sizes().neighbourhood_size())};
  fill_with_initial_law(engine, found.population);
  follow_to_rest(engine, answer.mixture(), found.population, found.neighbourhood);
  return found;
}

Numbers own_neighbourhood(Engine& engine, const Answer& answer) {
  if (engine.has_model() && !engine.sizes().stationary())
    return consequences_of(engine, answer).neighbourhood;
  Numbers felt(engine.sizes().neighbourhood_size());
  if (engine.problem().game().is_continuous()) {
    neighbourhood_of(engine, answer.mixture(), answer.population, felt);
  } else {
    engine.neighbourhood(answer.population, answer.policy, felt);
  }
  return felt;
}

}  // namespace gmfg::core
