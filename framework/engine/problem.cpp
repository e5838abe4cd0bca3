#include "engine/problem.hpp"

#include <fmt/core.h>

namespace gmfg::core {
namespace {

constexpr size_t default_classes = 20;

}  // namespace

Problem::Problem(const Experiment& experiment, const Registry& registry, Console& console, size_t workers,
                 const Inherited& inherited)
    : game_instance_(experiment.game, GMFG_KIND_GAME, registry, console),
      graphon_(experiment.graphon, GMFG_KIND_GRAPHON, registry, console),
      game_(game_instance_, experiment.horizon),
      midpoint_(experiment.midpoint) {
  if (game_.horizon() == GMFG_STATIONARY) require_stationary(experiment.place("horizon"));
  choose_classes(experiment, inherited.equal_classes, console);
  sizes_.size = sizeof(gmfg_sizes);
  sizes_.horizon = game_.horizon();
  sizes_.states = game_.states();
  sizes_.actions = game_.actions();
  sizes_.features = game_.features();
  sizes_.block_width = inherited.block_width != 0
                           ? std::min(inherited.block_width, sizes_.classes)
                           : block_width_for(sizes_.classes, sizes_.states * sizes_.actions);
  sizes_.workers = workers;
  sizes_.discount = experiment.discount;
}

void Problem::choose_classes(const Experiment& experiment, bool equal, Console& console) {
  graphon_.blamed([&] {
    if (Graphon& own = graphon_.graphon().own(); own.is_network()) {
      nodes_ = own.group(experiment.classes.value_or(0));
      if (nodes_->classes == 0) throw std::runtime_error("it has no class");
    }
    groups_ = graphon_.graphon().groups();
  });
  if (nodes_) {
    sizes_.classes = nodes_->classes;
    return;
  }
  const std::string title = graphon_.plugin().title();
  if (const size_t dropped = drop_empty_groups(groups_); dropped > 0)
    console.warn(fmt::format("{} has {} groups that are too small to get a class", title, dropped));
  sizes_.classes = experiment.classes.value_or(groups_.are_classes ? groups_.count() : default_classes);
  const Fit fit = fit_of_equal_classes(sizes_.classes, groups_);
  if (fit == Fit::too_few) {
    console.warn(
        fmt::format("{0} has {1} groups, and {2} classes are too few for them: a class acts as the group "
                    "at its middle, so some groups have no class. Set labels.classes to {1} or more",
                    title, groups_.count(), sizes_.classes));
  } else if (equal && fit == Fit::straddling) {
    console.warn("the stored run keeps its equal classes, which straddle the groups of " + title +
                 ". A new run follows the groups, and is more accurate");
    groups_ = {};
  }
}

Division Problem::division() const {
  return graphon_.blamed([&] {
    return nodes_ ? division_by_nodes(*nodes_, groups_) : division_by_groups(sizes_.classes, groups_);
  });
}

void Problem::require_stationary(const Node& horizon) const {
  const gmfg_game_shape& shape = game_.shape();
  const std::string refusal = " cannot be stationary, because it ";
  if (shape.has_terminal_reward != 0) horizon.fail(game_.title() + refusal + "has a terminal reward");
  if ((shape.reward_ignores & shape.transition_ignores & GMFG_IGNORES_TIME) == 0)
    horizon.fail(game_.title() + refusal + "depends on time");
  if (graphon_.graphon().own().varies_in_time())
    horizon.fail(graphon_.plugin().title() + refusal + "depends on time");
}

double Problem::answer_bytes() const { return sizes_.policy().bytes() + sizes_.population().bytes(); }

// The answer, its Q, the induced population and its neighbourhood; each worker's tiles; the tables of pairs.
double Problem::host_bytes() const {
  const double pairs = static_cast<double>(sizes_.states) * static_cast<double>(sizes_.actions);
  const double scratch = static_cast<double>(sizes_.workers) * 8 *
                         (12 * pairs * static_cast<double>(sizes_.block_width) +
                          static_cast<double>(sizes_.features) * static_cast<double>(sizes_.classes));
  return 2 * answer_bytes() + sizes_.neighbourhood_bytes() + 6 * sizes_.law().bytes() + scratch + 100 * pairs;
}

Engine::Engine(const Problem& problem, const Executor& executor)
    : problem_(problem),
      executor_(executor),
      classes_(problem.sizes(), problem.midpoint(), problem.division()),
      initial_(problem.sizes().law()),
      coupling_(problem.game(), problem.graphon(), classes_, problem.sizes(), executor) {
  for (size_t index = 0; index < sizes().blocks(); ++index) {
    const Block block = sizes().block(index);
    problem.game().initial(classes_.initial_batch(block), initial_.tile(block, 0));
  }
  if (!problem.game().has_model()) return;
  model_ = std::make_unique<Model>(problem.game(), classes_, sizes(), executor);
  const SweepParts parts{sizes(), executor, *model_, coupling_, initial_};
  sweeps_ = sizes().stationary() ? stationary_sweeps(parts) : finite_sweeps(parts);
}

}  // namespace gmfg::core
