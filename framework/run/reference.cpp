#include "run/reference.hpp"

#include <cmath>

namespace gmfg::core {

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

Reference::Reference(const Engine& engine, Field policy, Field population, Input edges, Input values)
    : policy_(std::move(policy)),
      population_(std::move(population)),
      overlaps_(overlaps(engine.classes().edges(), edges)),
      states_(engine.problem().game().describe_states()),
      actions_(engine.problem().game().describe_actions()) {
  if (values.empty()) return;
  class_values_.resize(engine.sizes().classes);
  for (const Overlap& overlap : overlaps_)
    class_values_[overlap.first] +=
        values[overlap.second] * overlap.width / engine.classes().shares()[overlap.first];
}

Reference::Reference(const Engine& engine, Answer& answer, Input class_values)
    : Reference(engine, Field(answer.stored_policy()), Field(answer.population()), engine.classes().edges(),
                class_values) {}

Reference::Reference(const Engine& engine, const StoredRun& run)
    : Reference(engine, run.policy(), run.population(), run.edges(), run.class_values()) {}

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

double Reference::policy_distance(FieldView policy) const {
  return mean(policy.layout().times, [&](int time, const Overlap& overlap) {
    const auto ours = policy.of_class(time, overlap.first),
               theirs = policy_.view().of_class(time, overlap.second);
    double total = 0;
    for (size_t state = 0; state < ours.states; ++state)
      total += actions_([&](size_t action) { return ours(state, action, 0) - theirs(state, action, 0); });
    return total / static_cast<double>(ours.states);
  });
}

}  // namespace gmfg::core
