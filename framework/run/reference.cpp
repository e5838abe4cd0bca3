#include "run/reference.hpp"

#include <cmath>
#include "answer/legality.hpp"

namespace gmfg::core {

namespace {

Field compared_policy(Engine& engine, const Answer& answer) {
  const Game& game = engine.problem().game();
  if (!game.is_continuous()) return stored_policy(engine, answer);
  return mean_actions({answer.policy, points_in(engine, answer.mixture(), own_neighbourhood(engine, answer))},
                      game.dimensions());
}

}  // namespace

Reference::Metric::Metric(const Items& items) : order_(items.names.size()) {
  std::iota(order_.begin(), order_.end(), 0);
  const auto& places = items.coordinates;
  if (places.empty()) return;
  std::ranges::stable_sort(order_, {}, [&](size_t item) { return places[item]; });
  for (size_t i = 0; i + 1 < order_.size(); ++i) gaps_.push_back(places[order_[i + 1]] - places[order_[i]]);
}

template <class Difference>
double Reference::Metric::operator()(const Difference& difference) const {
  double total = 0, carried = 0;
  for (size_t i = 0; i < gaps_.size(); ++i) {
    carried += difference(order_[i]);
    total += std::abs(carried) * gaps_[i];
  }
  for (size_t i = 0; gaps_.empty() && i < order_.size(); ++i) total += std::abs(difference(i)) / 2;
  return total;
}

Reference::Reference(const Engine& engine, Field policy, Field population, Input edges)
    : policy_(std::move(policy)),
      population_(std::move(population)),
      overlaps_(overlaps(engine.classes().edges(), edges)),
      states_(engine.problem().game().describe_states()),
      actions_(engine.problem().game().describe_actions()) {}

Reference::Reference(Engine& engine, const Answer& answer)
    : Reference(engine, compared_policy(engine, answer), answer.population, engine.classes().edges()) {}

Reference::Reference(const Engine& engine, const Solution& run)
    : Reference(
          engine,
          run.dimensions() > 0 ? mean_actions({run.policy(), run.points()}, run.dimensions()) : run.policy(),
          run.population(), run.edges()) {}

// Items that are merely numbered may stand for any.
bool has_same_items(const Solution& run, const Game& game) {
  const auto agree = [&](const std::string& kind, const Items& own) {
    const Json& names = run.summary().at(kind + "_names");
    const Json places = run.summary().value(kind + "_coordinates", Json::array());
    bool same_names = true, ours_numbered = true, theirs_numbered = true, same_places = true;
    for (size_t i = 0; i < own.names.size(); ++i) {
      same_names = same_names && json_text(names[i]) == json_text(own.names[i]);
      ours_numbered = ours_numbered && own.names[i] == std::to_string(i);
      theirs_numbered = theirs_numbered && names[i] == std::to_string(i);
      if (places.size() == own.names.size() && places[i].is_number() && !own.coordinates.empty())
        same_places = same_places && std::abs(places[i].get<double>() - own.coordinates[i]) <=
                                         1e-9 * (1 + std::abs(own.coordinates[i]));
    }
    return same_places && (same_names || ours_numbered || theirs_numbered);
  };
  return agree("state", game.describe_states()) &&
         (game.is_continuous() || agree("action", game.describe_actions()));
}

template <class Distance>
double Reference::mean(int times, const Distance& distance) const {
  double total = 0;
  for (int time = 0; time < times; ++time) {
    for (const Overlap& overlap : overlaps_) total += overlap.width * distance(time, overlap);
  }
  return total / times;
}

double Reference::population_distance(FieldView population) const {
  return mean(population.layout().times, [&](int time, const Overlap& overlap) {
    const auto ours = population.of_class(time, overlap.first),
               theirs = population_.view().of_class(time, overlap.second);
    return states_([&](size_t state) { return ours(state, 0) - theirs(state, 0); });
  });
}

double Reference::policy_distance(Engine& engine, const Answer& answer) const {
  const Field own = compared_policy(engine, answer);
  const FieldView policy = own;
  const size_t dimensions = engine.problem().game().dimensions();
  return mean(policy.layout().times, [&](int time, const Overlap& overlap) {
    const auto ours = policy.of_class(time, overlap.first),
               theirs = policy_.view().of_class(time, overlap.second);
    double total = 0;
    for (size_t row = 0; row < dimensions * ours.states; ++row)
      total += std::abs(ours[row * ours.width] - theirs[row * theirs.width]);
    for (size_t state = 0; state < ours.states && dimensions == 0; ++state)
      total += actions_([&](size_t action) { return ours(state, action, 0) - theirs(state, action, 0); });
    return total / static_cast<double>(ours.states);
  });
}

}  // namespace gmfg::core
