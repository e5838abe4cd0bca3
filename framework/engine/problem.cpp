#include "engine/problem.hpp"

#include <fmt/core.h>

#include "labels/node_naming.hpp"
#include "passes/classes.hpp"
#include "support/memory.hpp"

namespace gmfg::core {
namespace {

constexpr size_t default_classes = 20;
constexpr double stationary_discount = 0.95;

const Plugin& game_of(const Experiment& experiment) {
  return experiment.registry->find(GMFG_KIND_GAME, experiment.game.find("name")->text);
}

}  // namespace

Problem::Problem(const Experiment& experiment, size_t workers, const Inherited& inherited,
                 const Problem* alike)
    : layers_(alike != nullptr ? alike->layers_
                               : layers_as_named(experiment, game_of(experiment), Console::current())),
      midpoint_(experiment.midpoint),
      social_(experiment.social),
      groups_(alike != nullptr ? alike->groups_ : layers().groups()) {
  if (alike != nullptr) {
    sizes_.classes = alike->sizes_.classes;
  } else {
    choose_classes(experiment, inherited.equal_classes, Console::current());
  }
  make_game(experiment, Console::current());
  if (game_->horizon() == GMFG_STATIONARY) require_stationary(experiment.place("horizon"));
  sizes_.size = sizeof(gmfg_sizes);

  sizes_.actions = game_->actions();
  sizes_.features = game_->features() + (social_ ? game_->features_in_layer() : 0);
  sizes_.block_width = inherited.block_width != 0 ? std::min(inherited.block_width, sizes_.classes)
                                                  : block_width_for(sizes_.classes, *game_);
  sizes_.workers = workers;
  choose_discount(experiment);
}

void Problem::choose_classes(const Experiment& experiment, bool equal, Console& console) {
  if (nodes() != nullptr) {
    sizes_.classes = nodes()->classes;
    return;
  }
  const std::string title = layers().size() == 1 ? layers()[0].instance().plugin().title() : "the run";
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

void Problem::make_game(const Experiment& experiment, Console& console) {
  constexpr double bytes_of_class = 1000;  // for its values and its instance
  std::optional<Division> known;
  const auto classes = [&]() -> const Division& {
    if (!known) {
      require_memory(bytes_of_class * static_cast<double>(sizes_.classes),
                     fmt::format("{} classes that differ", sizes_.classes));
      known = division();
    }
    return *known;
  };
  std::vector<ClassValues> varying;
  for (const gmfg_parameter& parameter : game_of(experiment).parameters) {
    const Node* value = experiment.game.find(parameter.name);
    if (value != nullptr && differs_by_class(*value, parameter))
      varying.push_back(class_values(*value, parameter, classes(), nodes(), console));
  }
  instances_ = std::make_shared<GameInstances>(experiment.game, varying,
                                               known ? known->names : std::span<const std::string>(),
                                               experiment.horizon, *experiment.registry);
  // Finding the legal actions takes long in a large game, so first check what any run of it stores.
  sizes_.horizon = instances_->horizon();
  sizes_.states = static_cast<size_t>(instances_->shape().states);
  sizes_.actions = static_cast<size_t>(instances_->shape().actions);
  require_room(2 * answer_bytes(), experiment);
  game_.emplace(*instances_, classes, experiment.action_levels);
  if (!game_->is_continuous() && experiment.action_levels)
    experiment.place("action_levels").fail(game_->title() + " has finite actions, so it needs no levels");
}

Division Problem::division() const {
  return layers()[0].instance().blamed([&] {
    return nodes() != nullptr ? division_by_nodes(*nodes(), groups_)
                              : division_by_groups(sizes_.classes, groups_);
  });
}

void Problem::require_stationary(const Node& horizon) const {
  const gmfg_game_shape& shape = game_->shape();
  const std::string refusal = " cannot be stationary, because it ";
  if (shape.has_terminal_reward != 0) horizon.fail(game_->title() + refusal + "has a terminal reward");
  if (!ignores(
          shape.reward_ignores & shape.transition_ignores & game_->features_ignore() & game_->bounds_ignore(),
          GMFG_IGNORES_TIME))
    horizon.fail(game_->title() + refusal + "depends on time");
  for (size_t index = 0; index < layers().size(); ++index) {
    if (layers()[index].varies_in_time())
      horizon.fail(layers()[index].instance().plugin().title() + refusal + "depends on time");
  }
}

void Problem::choose_discount(const Experiment& experiment) {
  const double own = game_->shape().default_discount;
  sizes_.discount = experiment.discount.value_or(own > 0               ? own
                                                 : sizes_.stationary() ? stationary_discount
                                                                       : 1);
  if (sizes_.stationary() && sizes_.discount == 1)
    experiment.place("discount").fail("a stationary game needs a discount below 1");
}

Sizes Problem::stored_sizes() const {
  Sizes stored = sizes_;
  stored.actions = game_->own_actions();
  return stored;
}

void Problem::require_room(double bytes, const Experiment& experiment) const {
  try {
    require_memory(bytes, fmt::format("{} classes x {} steps x {} states x {} actions", sizes_.classes,
                                      sizes_.steps(), sizes_.states, sizes_.actions));
  } catch (const BadInput& fault) {
    const Node labels = experiment.place("labels");
    const Node *classes = labels.find("classes"), *horizon = experiment.written.find("horizon");
    (classes != nullptr ? *classes : horizon != nullptr ? *horizon : experiment.game).fail(fault.what());
  }
}

double Problem::answer_bytes() const { return sizes_.policy().bytes() + sizes_.population().bytes(); }

// The answer, its Q, the induced population and its neighbourhood; each worker's tiles; the tables of pairs.
double Problem::host_bytes() const {
  const double pairs = static_cast<double>(sizes_.states) * static_cast<double>(sizes_.actions);
  const double scratch = static_cast<double>(sizes_.workers) * 8 *
                         (12 * pairs * static_cast<double>(sizes_.block_width) +
                          static_cast<double>(sizes_.features) * static_cast<double>(sizes_.classes));
  // With illegal actions: the masks, and the policy and the Q once more in the game's own numbering.
  const double legality =
      game_->has_illegal_actions() ? 3 * sizes_.policy().bytes() + 2 * stored_sizes().policy().bytes() : 0;
  return legality + 2 * answer_bytes() + 2 * sizes_.neighbourhood_bytes() + 6 * sizes_.law().bytes() +
         scratch + 100 * pairs;
}

}  // namespace gmfg::core
