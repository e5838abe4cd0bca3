#include "model/model.hpp"

#include "model/softening.hpp"

#include <fmt/core.h>
#include "loading/library.hpp"
#include "support/threads.hpp"

namespace gmfg::core {

namespace {

// In this entry, or among its parameters.
bool has_same_plugins(const Node& entry, const Registry& ours, const Registry& theirs) {
  const Node* name = entry.find("name");
  for (const uint32_t kind : all_kinds) {
    if (name != nullptr && ours.has(kind, name->text) &&
        (!theirs.has(kind, name->text) ||
         ours.find(kind, name->text).record != theirs.find(kind, name->text).record))
      return false;
  }
  return std::ranges::all_of(entry.items,
                             [&](const Node& item) { return has_same_plugins(item, ours, theirs); });
}

// The game's plugin has a say, by its populations.
bool has_same_graphons(const Experiment& ours, const Experiment& theirs) {
  const auto same_plugins = [&](const Node& entry) {
    return ours.registry == theirs.registry || has_same_plugins(entry, *ours.registry, *theirs.registry);
  };
  return ours.game.find("name")->equals(*theirs.game.find("name")) && ours.graphon.equals(theirs.graphon) &&
         ours.graphon.defaulted == theirs.graphon.defaulted && ours.layers.equals(theirs.layers) &&
         ours.classes == theirs.classes && ours.midpoint == theirs.midpoint && same_plugins(ours.game) &&
         same_plugins(ours.graphon) && same_plugins(ours.layers);
}

}  // namespace

Model::Model(Experiment experiment, const ModelOptions& options, const Model* base)
    : experiment_(std::move(experiment)),
      inherited_(options.inherited.value_or(Inherited{})),
      executor_(base != nullptr && options.threads == 0 ? static_cast<int>(base->executor_.workers())
                                                        : usable_threads(options.threads, Console::current()),
                options.eager) {
  if (base != nullptr && (!options.inherited || inherited_.equal_classes == base->inherited_.equal_classes) &&
      experiment_.horizon == base->experiment_.horizon && has_same_graphons(experiment_, base->experiment_)) {
    problem_.emplace(experiment_, executor_.workers(), inherited_, &base->problem());
    if (problem_->sizes().horizon == base->problem().sizes().horizon) {
      inherited_.equal_classes = base->inherited_.equal_classes;
      return;
    }
  }
  problem_.emplace(experiment_, executor_.workers(), inherited_);
  problem_->require_room(problem_->host_bytes(), experiment_);
  if (const Plugin& game = problem_->game_instance().plugin();
      experiment_.written.find("graphon") == nullptr && game.abi.default_graphon == nullptr && !game.built_in)
    Console::current().note(fmt::format(
        "no graphon is named, so this is uniform_attachment on {} classes, where agents feel only a part of "
        "the others. For an ordinary mean field game, give `graphon: everybody` and one class",
        problem_->sizes().classes));
}

std::shared_ptr<Model> Model::of(const Experiment& experiment, const ModelOptions& options,
                                 std::shared_ptr<Model> base) {
  const auto serves = [&](const Experiment& own) {
    return (options.threads == 0 || std::cmp_equal(options.threads, base->executor_.workers())) &&
           options.inherited.value_or(base->inherited_) == base->inherited_ &&
           own.horizon == experiment.horizon && own.discount == experiment.discount &&
           own.social == experiment.social && own.action_levels == experiment.action_levels &&
           has_same_softening(own, experiment) && own.game.equals(experiment.game) &&
           has_same_graphons(own, experiment);
  };
  if (base && !options.apart && serves(base->experiment_)) return base;
  return std::make_shared<Model>(experiment, options, base.get());
}

Engine& Model::build_engine() {
  if (engine_) return *engine_;
  problem_->require_room(problem_->host_bytes(), experiment_);
  auto engine = std::make_unique<Engine>(*problem_, executor_);
  soften(experiment_, *engine);
  engine_ = std::move(engine);
  return *engine_;
}

void Model::prepare_graphons() { problem_->layers().prepare(build_engine().classes().partition()); }

Engine& Model::engine() {
  if (tabulated_) return *engine_;
  prepare_graphons();
  engine_->tabulate();
  tabulated_ = true;
  return *engine_;
}

Planner* Model::planner() try {
  if (problem_->social() && !problem_->game().is_continuous() && !planner_)
    planner_ = std::make_unique<Planner>(engine());
  return planner_.get();
} catch (...) {
  drop_planner();
  throw;
}

void Model::drop_planner() {
  build_engine().add_prices = Engine::no_prices;
  planner_.reset();
}

void Model::lock() {
  const Console& console = Console::current();
  if (const Console* holder = holder_; holder != nullptr && console.is_inside(holder))
    throw std::runtime_error(
        "a game, a graphon or a policy operator cannot use the model that is calling it");
  while (!mutex_.try_lock_until(std::chrono::system_clock::now() + std::chrono::milliseconds(20)))
    Cancellation::poll();
  holder_ = &console;
}

void Model::unlock() {
  holder_ = nullptr;
  mutex_.unlock();
}

void Model::pause(PausedRun& run, const std::function<void()>& body) {
  paused_.push_back(&run);
  const Console* holder = holder_;
  unlock();
  std::exception_ptr fault;
  try {
    const FlushSubnormals as_users_expect(false);
    body();
  } catch (...) {
    fault = std::current_exception();
  }
  mutex_.lock();
  holder_ = holder;
  std::erase(paused_, &run);
  if (fault) std::rethrow_exception(fault);
  planner();
}

// Finding the libraries takes far longer than most passes.
Experiment Configuration::validate() const {
  const std::vector<fs::path> paths = plugin_paths_of(root);
  if (!base || paths != base->experiment().plugin_paths)
    return validate_experiment(root, std::make_shared<Registry>(paths, plugins));
  std::shared_ptr<const Registry> known = base->experiment().registry;
  std::shared_ptr<Registry> changed;
  for (Plugin& plugin : plugins_of(plugins.given)) {
    if (known->has(plugin.abi.kind, plugin.name) &&
        known->find(plugin.abi.kind, plugin.name).record == plugin.record)
      continue;
    if (!changed) changed = std::make_shared<Registry>(*known);
    changed->prefer_given(std::move(plugin));
  }
  return validate_experiment(root, changed ? changed : known);
}

}  // namespace gmfg::core
