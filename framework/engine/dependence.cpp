#include "engine/dependence.hpp"

#include <set>

namespace gmfg::core {
namespace {

constexpr size_t few_features = 4;  // trying them costs more than it can save
constexpr size_t probe_lanes = 16;
constexpr double cautious_reach = 1e-6;

void sort_and_merge(std::vector<int32_t>& items) {
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
  items.shrink_to_fit();
}

// Greedy: a feature takes the first colour that none of its items has yet.
std::optional<Dependence> coloured(std::vector<std::vector<int32_t>> readers, size_t items,
                                   size_t most_colours) {
  Dependence dependence;
  std::vector<std::vector<bool>> taken;
  for (size_t feature = 0; feature < readers.size(); ++feature) {
    std::vector<int32_t>& own = readers[feature];
    if (own.empty()) continue;
    const auto fits = [&](const std::vector<bool>& colour) {
      return std::ranges::none_of(own, [&](int32_t item) { return colour[item]; });
    };
    const auto colour = static_cast<size_t>(std::ranges::find_if(taken, fits) - taken.begin());
    if (colour == most_colours) return {};
    if (colour == taken.size()) {
      taken.emplace_back(items);
      dependence.colours.emplace_back();
    }
    for (const int32_t item : own) taken[colour][item] = true;
    dependence.colours[colour].push_back({static_cast<int32_t>(feature), std::move(own)});
  }
  return dependence;
}

// By pairs only where that halves the colours, since the actions of a state often share their slopes.
std::optional<Dependence> coloured(std::vector<std::vector<int32_t>> readers, size_t states, size_t actions,
                                   size_t most_colours) {
  if (actions == 1) return coloured(std::move(readers), states, most_colours);
  auto merged = readers;
  for (std::vector<int32_t>& items : merged) {
    for (int32_t& item : items) item %= static_cast<int32_t>(states);
    sort_and_merge(items);
  }
  auto of_states = coloured(std::move(merged), states, most_colours);
  auto of_pairs = coloured(std::move(readers), actions * states,
                           of_states ? of_states->colours.size() / 2 : most_colours);
  if (!of_pairs) return of_states;
  of_pairs->of_pairs = true;
  return of_pairs;
}

}  // namespace

Dependence full_dependence(size_t states, size_t features) {
  std::vector<int32_t> all(states);
  std::iota(all.begin(), all.end(), 0);
  Dependence dependence{.colours = {}, .certain = true};
  for (size_t feature = 0; feature < features; ++feature)
    dependence.colours.push_back({{static_cast<int32_t>(feature), all}});
  return dependence;
}

DependenceFinder::DependenceFinder(Engine& engine, Input least, Input greatest)
    : engine_(engine), least_(least), greatest_(greatest), features_(engine.problem().game().features()) {
  const Sizes& sizes = engine.sizes();
  if (features_ <= few_features) return;
  Field population(sizes.population());
  std::ranges::generate(population, [&, random = Random(1)]() mutable {
    return (0.5 + random.uniform() / 2) / static_cast<double>(sizes.states);
  });
  const Field policy = engine.coupling().features().of_actions()
                           ? Field(sizes.policy(), 1 / static_cast<double>(sizes.actions))
                           : Field();
  typical_.resize(sizes.neighbourhood_size());
  engine.coupling().neighbourhood(population, policy, typical_);
}

std::optional<Dependence> DependenceFinder::find(int time, size_t most_colours, const Probe& probe,
                                                 size_t actions) const {
  const Sizes& sizes = engine_.sizes();
  if (features_ <= few_features) return full_dependence(sizes.states, features_);
  // The class that feels the most, and others only if the game can tell them apart.
  const Input degrees =
      greatest_.subspan(static_cast<size_t>(time) * sizes.features * sizes.classes, sizes.classes);
  std::set<size_t> tried{static_cast<size_t>(std::ranges::max_element(degrees) - degrees.begin())};
  const gmfg_game_shape& shape = engine_.problem().game().shape();
  if ((shape.reward_ignores & shape.transition_ignores & GMFG_IGNORES_LABEL) == 0)
    tried.insert({0, sizes.classes / 2, sizes.classes - 1});

  Readers readers(features_);
  const size_t items = actions * sizes.states, most_entries = std::min(most_colours, features_) * items;
  for (const size_t label_class : tried) {
    try {
      if (!try_class(time, label_class, 1, items, most_entries, probe, readers)) return {};
    } catch (const std::runtime_error&) {
      // Each feature was possible, but together they were not, and the game relies on that.
      try {
        if (!try_class(time, label_class, cautious_reach, items, most_entries, probe, readers)) return {};
      } catch (const std::runtime_error&) {
        return {};
      }
    }
  }
  return coloured(std::move(readers), sizes.states, actions, most_colours);
}

// Each lane moves one feature by the share `reach` of the way to an end. False if there are too many readers.
bool DependenceFinder::try_class(int time, size_t label_class, double reach, size_t items,
                                 size_t most_entries, const Probe& probe, Readers& readers) const {
  const Sizes& sizes = engine_.sizes();
  const auto place = [&](size_t feature) {
    return (static_cast<size_t>(time) * sizes.features + feature) * sizes.classes + label_class;
  };
  const Numbers labels(probe_lanes, engine_.classes().labels()[label_class]);
  Numbers felt(features_ * probe_lanes), before, after;
  for (size_t i = 0; i < felt.size(); ++i) felt[i] = typical_[place(i / probe_lanes)];
  const std::vector<size_t> classes(probe_lanes, label_class);
  Batch batch(time, labels, felt.data(), probe_lanes);
  batch.first = label_class;
  batch.classes = classes.data();
  probe(batch, before);

  size_t entries = 0;
  for (size_t first = 0; first < features_; first += probe_lanes / 2) {
    Cancellation::poll();
    const size_t lanes = std::min(probe_lanes, 2 * (features_ - first));
    const auto move = [&](double share) {
      for (size_t lane = 0; lane < lanes; ++lane) {
        const size_t feature = first + lane / 2, at = place(feature);
        felt[feature * probe_lanes + lane] =
            std::lerp(typical_[at], (lane % 2 == 0 ? greatest_ : least_)[at], share);
      }
    };
    move(reach);
    probe(batch, after);
    move(0);
    for (size_t row = 0; row < before.size(); row += probe_lanes) {
      if (std::memcmp(&before[row], &after[row], lanes * sizeof(double)) == 0) continue;
      for (size_t lane = 0; lane < lanes; ++lane) {
        if (before[row + lane] != after[row + lane])
          readers[first + lane / 2].push_back(static_cast<int32_t>(row / probe_lanes % items));
      }
    }
    for (std::vector<int32_t>& own : std::span(readers).subspan(first, lanes / 2)) {
      sort_and_merge(own);
      entries += own.size();
    }
    if (entries > most_entries) return false;
  }
  return true;
}

}  // namespace gmfg::core
