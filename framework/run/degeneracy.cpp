#include "run/degeneracy.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "continuous/flow.hpp"
#include "engine/invariant_law.hpp"
#include "passes/sparse_chain.hpp"
#include "support/words.hpp"

namespace gmfg::core {
namespace {

constexpr double negligible_mass = 1e-6;

Numbers features_felt(Engine& engine, const Answer& answer) {
  if (engine.problem().game().is_continuous()) return own_neighbourhood(engine, answer);
  Numbers felt(engine.sizes().neighbourhood_size());
  engine.coupling().neighbourhood(answer.population, answer.policy, felt);
  return felt;
}

std::string percentage(double share) { return fmt::format("{:.3g}%", 100 * share); }

std::string in_class(const Engine& engine, size_t label_class) {
  return engine.sizes().classes == 1 ? "" : "in label " + engine.classes().title(label_class) + ", ";
}

struct ClosedClass {
  double mass;
  std::vector<size_t> states;
};

// The heaviest first. A class that nobody is in may be no more than a state that cannot be reached.
std::vector<ClosedClass> occupied_classes(const SparseMatrix& graph, Tile<const double> law, size_t lane) {
  std::vector<ClosedClass> found;
  for (std::vector<size_t>& states : closed_classes(graph)) {
    double mass = 0;
    for (const size_t state : states) mass += law(state, lane);
    if (mass > negligible_mass) found.push_back({mass, std::move(states)});
  }
  std::ranges::stable_sort(found, std::greater(), &ClosedClass::mass);
  return found;
}

std::string in_words(const std::vector<ClosedClass>& classes, const Items& states) {
  constexpr size_t most_named = 5;
  std::vector<std::string> parts;
  double rest = 0;
  for (const ClosedClass& own : classes) {
    const auto [first, last] = std::ranges::minmax(own.states);
    if (parts.size() == most_named) {
      rest += own.mass;
    } else {
      parts.push_back(percentage(own.mass) + " in " +
                      (first == last
                           ? "the state " + in_quotes(states.names[first])
                           : fmt::format("{} states from {} to {}", own.states.size(),
                                         in_quotes(states.names[first]), in_quotes(states.names[last]))));
    }
  }
  if (rest > 0) parts.push_back(percentage(rest) + " in the others");
  return join(parts, "; ");
}

std::optional<std::string> several_closed_classes(Engine& engine, const Answer& answer) {
  constexpr double unused = 1e-7;  // a learner leaves about so much on an action that it has given up
  const Sizes& sizes = engine.sizes();
  const Numbers felt = features_felt(engine, answer);
  std::vector<std::vector<ClosedClass>> found(sizes.classes);
  for_blocks(engine, [&](size_t worker, const Block& block) {
    const Place at{worker, block, 0};
    std::vector<SparseMatrix> graphs;
    if (engine.problem().game().is_continuous()) {
      graphs = chains_of(engine, answer.mixture(), block, felt);
    } else {
      const Transitions transitions = engine.process().transitions(at, felt);
      Numbers room;
      const auto played = transitions.played(answer.policy.tile(block, 0), room);
      for (size_t lane = 0; lane < block.width; ++lane)
        graphs.push_back(graph_of(transitions, played, lane, unused));
    }
    for (size_t lane = 0; lane < block.width; ++lane) {
      auto own = occupied_classes(graphs[lane], answer.population.tile(block, 0), lane);
      if (own.size() > 1) found[block.first + lane] = std::move(own);
    }
  });
  const auto is_split = [](const auto& own) { return !own.empty(); };
  const auto first = std::ranges::find_if(found, is_split);
  if (first == found.end()) return {};
  const auto others = std::ranges::count_if(found, is_split) - 1;
  return fmt::format(
      "{}the chain has {} closed classes of states, which agents never leave under this policy: {}.{} So "
      "these shares, and "
      "all that follows from them, depend on the initial law and on the learner's path",
      in_class(engine, first - found.begin()), first->size(),
      in_words(*first, engine.problem().game().describe_states()),
      others > 0 ? fmt::format(" It also splits in {} further label classes.", others) : "");
}

// Over a finite horizon, mass has not gathered unless it exceeds what stood there at first.
std::optional<std::string> mass_on(const Truncation& end, const Engine& engine, FieldView population) {
  double most = 1e-3;
  std::optional<std::pair<int, size_t>> place;
  for (size_t d = 0; d < engine.sizes().classes; ++d) {
    double at_first = 0;
    for (int time = 0; time < population.layout().times; ++time) {
      const auto law = population.of_class(time, d);
      double mass = 0;
      for (size_t state = 0; state < law.states; ++state) mass += end.marks[state] != 0 ? law(state, 0) : 0;
      if (time == 0 && !engine.sizes().stationary()) at_first = mass + negligible_mass;
      if (mass <= std::max(most, at_first)) continue;
      most = mass;
      place = {time, d};
    }
  }
  if (!place) return {};
  return fmt::format(
      "{}{} of the agents{} sit on {}, which only cuts the grid off. The answer depends on that end, so "
      "widen the grid",
      in_class(engine, place->second), percentage(most),
      engine.sizes().stationary() ? "" : fmt::format(" at time {}", place->first), end.name);
}

}  // namespace

bool leaves_no_choice(Engine& engine, const Answer& answer) {
  const Game& game = engine.problem().game();
  const Sizes& sizes = engine.sizes();
  if (!sizes.stationary() || !game.legality_reads_neighbourhood()) return false;
  const Numbers felt = features_felt(engine, answer);
  LegalTile room;
  double choosing = 0;
  for (size_t index = 0; index < sizes.blocks(); ++index) {
    const Block block = sizes.block(index);
    const Numbers& mask = game.legal(engine.classes().batch(block, 0, felt), room)->mask;
    const Tile<const double> law = answer.population.tile(block, 0);
    for (size_t column = 0; column < law.size(); ++column) {
      double legal = 0;
      for (size_t entry = column; entry < mask.size(); entry += law.size()) legal += mask[entry];
      if (legal > 1) choosing += engine.classes().weights(block)[column] * law[column];
    }
  }
  return choosing < negligible_mass;
}

std::optional<std::string> action_outside_bounds(Engine& engine, const Answer& answer) {
  constexpr double rounding = 1e-6;
  const Field inside = points_in(engine, answer.mixture(), own_neighbourhood(engine, answer));
  const size_t dimensions = engine.problem().game().dimensions();
  for (int time = 0; time < engine.sizes().steps(); ++time) {
    for (size_t d = 0; d < engine.sizes().classes; ++d) {
      const auto given = answer.points.view().of_class(time, d), own = inside.view().of_class(time, d);
      for (size_t row = 0; row < given.actions * given.states; ++row) {
        const size_t state = row % given.states, slot = row / given.states / dimensions;
        const double mass = answer.population.view().of_class(time, d)(state, 0) *
                            answer.policy.view().of_class(time, d)(state, slot, 0),
                     action = given[row * given.width];
        if (mass > negligible_mass &&
            std::abs(action - own[row * own.width]) > rounding * (1 + std::abs(action)))
          return fmt::format(
              "{}{}the action {:.6g} in {} lies outside its bounds. Such an action acts as the nearest one "
              "inside, here {:.6g}",
              in_class(engine, d), engine.sizes().stationary() ? "" : fmt::format("at time {}, ", time),
              action, numbered("state", state, engine.problem().game().describe_states().names),
              own[row * own.width]);
      }
    }
  }
  return {};
}

std::vector<std::string> degeneracies_of(Engine& engine, const Answer& answer, const Measures& measures) {
  std::vector<std::string> warnings;
  if (leaves_no_choice(engine, answer))
    warnings.emplace_back(
        "this answer is degenerate: all agents are in states where its own neighbourhood leaves them only "
        "one legal action. "
        "The game may have another equilibrium, which a finer grid, another start or `gmfg equilibria` can "
        "find");
  // The chain of a policy that is still far from settled says nothing about the game.
  constexpr double settled = 1e-4;
  if (engine.sizes().stationary() && measures.consistency.value_or(1) <= settled) {
    if (auto warning = several_closed_classes(engine, answer)) warnings.push_back(std::move(*warning));
  }
  for (const Truncation& end : engine.problem().game().truncations()) {
    if (auto warning = mass_on(end, engine, answer.population)) warnings.push_back(std::move(*warning));
  }
  return warnings;
}

}  // namespace gmfg::core
