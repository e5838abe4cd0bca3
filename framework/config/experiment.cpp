#include "config/experiment.hpp"

#include <map>

#include "config/inputs.hpp"
#include "config/parameters.hpp"
#include "support/console.hpp"
#include "support/words.hpp"
#include "yaml/yaml.hpp"

namespace gmfg::core {
namespace {

std::vector<StageSpec> validate_stages(const Node& entry, const Registry& registry) {
  if (!entry.is_list()) return {validate_stage(entry, registry)};
  if (entry.items.empty()) entry.fail("the list of stages is empty");
  std::vector<StageSpec> stages;
  stages.reserve(entry.items.size());
  for (const Node& item : entry.items) stages.push_back(validate_stage(item, registry));
  return stages;
}

void read_labels(const Node& labels, Experiment& experiment) {
  if (!labels.is_map()) labels.fail("expected a mapping such as {classes: 64}, found " + labels.shown());
  labels.allow_keys({"classes", "quadrature"}, "labels");
  if (const Node* classes = labels.find("classes")) experiment.classes = read_integer(*classes, {.least = 1});
  if (const Node* rule = labels.find("quadrature"))
    experiment.midpoint = read_choice(*rule, {"cell", "midpoint"}) == "midpoint";
}

void read_time(const Node& root, Experiment& experiment) {
  if (const Node* horizon = root.find("horizon")) {
    const bool word = horizon->is_scalar() && horizon->text.find_first_of("0123456789") == std::string::npos;
    if (word && lower_case(horizon->text) != "stationary")
      horizon->fail("expected a number of steps or 'stationary', found " + horizon->shown());
    experiment.horizon = word ? GMFG_STATIONARY : static_cast<int>(read_integer(*horizon, {1, 2e9}));
  }
  if (const Node* discount = root.find("discount")) experiment.discount = read_real(*discount, {0, 1});
}

void read_graphons(const Registry& registry, Experiment& experiment) {
  const Plugin& game = registry.find(GMFG_KIND_GAME, experiment.game.find("name")->text);
  const auto graphon_at = [&](const Node& place, const char* fallback) {
    return validate_plugin(place.defaulted && fallback != nullptr ? default_at(place, fallback) : place,
                           GMFG_KIND_GRAPHON, registry, "uniform_attachment");
  };
  experiment.graphon = graphon_at(experiment.place("graphon"), game.abi.default_graphon);

  const Node written = experiment.place("layers");
  std::vector<std::string> names;
  names.reserve(game.layers.size());
  for (const gmfg_layer& layer : game.layers) names.emplace_back(layer.name);
  if (!written.defaulted && !written.is_map())
    written.fail("expected a mapping such as {market: everybody}, found " + written.shown());
  if (names.empty() && !written.items.empty())
    written.fail(game.title() + " reads no layer beside `graphon`");
  written.allow_keys(names, "the layers of " + game.title());
  experiment.layers = written.like(Node::Kind::map);
  for (const gmfg_layer& layer : game.layers) {
    const Node* given = written.find(layer.name);
    if (given == nullptr && layer.default_yaml == nullptr)
      written.fail(game.title() + " needs a graphon for the layer " + in_quotes(layer.name) + ": " +
                   layer.help);
    experiment.layers.set(
        layer.name, graphon_at(given != nullptr ? *given : written.absent(layer.name), layer.default_yaml));
  }
}

// The commonest unknown keys at the top belong one level down.
void refuse_misplaced_keys(const Node& root, const Registry& registry,
                           const std::vector<std::string>& known) {
  const Node* game = root.find("game");
  const Node* name = game != nullptr && game->is_map() ? game->find("name") : game;
  std::map<std::string, const char*> owners{{"classes", "labels"}, {"quadrature", "labels"}};
  for (const std::string& key : learner_host_keys()) owners[key] = "learner";
  if (name != nullptr && registry.has(GMFG_KIND_GAME, name->text)) {
    for (const gmfg_parameter& parameter : registry.find(GMFG_KIND_GAME, name->text).parameters)
      owners[parameter.name] = "game";
  }
  for (const Node& item : root.items) {
    if (owners.contains(item.key) && std::ranges::find(known, item.key) == known.end())
      item.fail("unknown key " + in_quotes(item.key) + " at the top. It belongs under " +
                in_quotes(owners[item.key]));
  }
}

std::shared_ptr<const InputFile> read_run(const Node& node, bool or_policy) {
  auto input = find_input(node);
  if (input && (input->is_run() || or_policy)) return input;
  const fs::path path = read_path(node);
  node.fail((or_policy && path.extension() == ".npy" ? "there is no file " : "there is no finished run in ") +
            path.string());
}

void read_objective(const Node& root, Experiment& experiment) {
  if (const Node* objective = root.find("objective")) {
    const std::string name = read_choice(*objective, {"equilibrium", "social", "soft_equilibrium"});
    experiment.social = name == "social";
    experiment.soft = name == "soft_equilibrium";
    if (experiment.soft && !experiment.policy)
      objective->fail("it needs the key 'policy', the operator whose fixed point is sought, such as softmax");
  }
  if (const Node* starts = root.find("social_starts")) {
    if (root.find("objective") == nullptr) starts->fail("it has no effect without `objective: social`");
    experiment.social_starts = static_cast<size_t>(read_integer(*starts, {1, 1e6}));
  }
  const Node *entropy = root.find("entropy"), *prior = root.find("prior");
  if (entropy != nullptr) experiment.entropy = read_real(*entropy, {0, 1e100});
  if (experiment.entropy > 0 && (experiment.social || experiment.soft))
    entropy->fail("it regularises an equilibrium, so it takes no other `objective`");
  if (prior == nullptr) return;
  if (entropy == nullptr) prior->fail("it has no effect without the key 'entropy'");
  experiment.prior = read_run(*prior, true);
}

void read_reference(const Node& reference, const Registry& registry, Experiment& experiment) {
  if (reference.is_scalar() && !registry.has(GMFG_KIND_LEARNER, reference.text)) {
    std::error_code fault;
    if (reference.text.find('/') != std::string::npos || find_input(reference) ||
        fs::exists(read_path(reference), fault)) {
      experiment.reference_run = read_run(reference, false);
      return;
    }
  }
  experiment.reference_stages = validate_stages(reference, registry);
  for (StageSpec& stage : experiment.reference_stages) stage.is_reference = true;
}

}  // namespace

StageSpec validate_stage(const Node& entry, const Registry& registry) {
  StageSpec stage;
  stage.learner = validate_plugin(entry, GMFG_KIND_LEARNER, registry, default_learner, learner_host_keys());
  if (const Node* value = entry.find("policy"))
    stage.policy = validate_plugin(*value, GMFG_KIND_POLICY, registry, "softmax");
  if (const Node* value = entry.find("iterations")) stage.iterations = read_integer(*value, {0, 1e15});
  if (const Node* value = entry.find("evaluate_every"))
    stage.evaluate_every = read_integer(*value, {1, 1e15});
  if (const Node* value = entry.find("tolerance"); value != nullptr && lower_case(value->text) != "auto") {
    stage.tolerance = read_real(*value, {.least = 0});
  }
  return stage;
}

Node Experiment::place(const std::string& key) const {
  const Node* value = written.find(key);
  return value != nullptr ? *value : written.absent(key);
}

std::vector<std::string> Experiment::keys_left_out() const {
  std::vector<std::string> keys;
  for (const char* key : {"graphon", "layers", "labels", "horizon", "discount"}) {
    if (written.find(key) == nullptr) keys.emplace_back(key);
  }
  if (written.find("labels") != nullptr && !classes) keys.emplace_back("labels.classes");
  if (!policy &&
      std::ranges::none_of(stages, [](const StageSpec& stage) { return stage.policy.has_value(); }))
    keys.emplace_back("policy");
  return keys;
}

Node problem_in(Node root) {
  for (const char* key :
       {"objective", "social_starts", "entropy", "prior", "learner", "policy", "start_from", "reference"})
    root.erase(key);
  return root;
}

std::vector<fs::path> plugin_paths_of(const Node& root) {
  std::vector<fs::path> paths;
  const Node* written = root.find("plugin_paths");
  if (written == nullptr) return paths;
  for (const Node& item : written->is_list() ? written->items : std::vector{*written})
    paths.push_back(read_path(item));
  return paths;
}

std::optional<double> max_seconds_of(const Node& root) {
  const Node* seconds = root.find("max_seconds");
  return seconds != nullptr ? std::optional(read_real(*seconds, {.least = 0})) : std::nullopt;
}

Experiment validate_experiment(const Node& root, std::shared_ptr<const Registry> plugins) {
  const Registry& registry = *plugins;
  if (!root.is_map()) root.fail("expected keys such as 'game: sis', found " + root.shown());
  if (const Node* sweep = root.find("sweep"))
    sweep->fail(Console::current().listener().front == binding::Front::python
                    ? "this describes a grid of runs: start it with gmfg.sweep"
                    : "this file describes a grid of runs: start it with 'gmfg sweep'");
  const std::vector<std::string> keys{"game",          "graphon",
                                      "layers",        "labels",
                                      "horizon",       "discount",
                                      "objective",     "policy",
                                      "learner",       "seed",
                                      "plugin_paths",  "start_from",
                                      "reference",     "checkpoint_seconds",
                                      "max_seconds",   "estimate_samples",
                                      "action_levels", "entropy",
                                      "prior",         "social_starts",
                                      "sweep"};
  refuse_misplaced_keys(root, registry, keys);
  root.allow_keys(keys, "a configuration");
  if (root.find("game") == nullptr) root.fail("the key 'game' is missing; 'gmfg list' shows the games");

  Experiment experiment;
  experiment.written = root;
  experiment.registry = std::move(plugins);
  experiment.plugin_paths = plugin_paths_of(root);
  experiment.game = validate_plugin(experiment.place("game"), GMFG_KIND_GAME, registry);
  read_graphons(registry, experiment);
  if (const Node* labels = root.find("labels")) read_labels(*labels, experiment);
  read_time(root, experiment);
  if (const Node* levels = root.find("action_levels"))
    experiment.action_levels = read_integer(*levels, {2, 1e6});
  if (const Node* policy = root.find("policy"))
    experiment.policy = validate_plugin(*policy, GMFG_KIND_POLICY, registry, "softmax");
  read_objective(root, experiment);
  experiment.stages = validate_stages(experiment.place("learner"), registry);
  if (const Node* seed = root.find("seed")) experiment.seed = read_integer(*seed, {.least = 0});
  if (const Node* run = root.find("start_from")) experiment.start_from = read_run(*run, true);
  if (const Node* reference = root.find("reference")) read_reference(*reference, registry, experiment);
  if (const Node* seconds = root.find("checkpoint_seconds"))
    experiment.checkpoint_seconds = read_real(*seconds, {.least = 0});
  experiment.max_seconds = max_seconds_of(root);
  if (const Node* samples = root.find("estimate_samples"))
    experiment.estimate_samples = read_integer(*samples, {0, 1e15});
  return experiment;
}

}  // namespace gmfg::core
