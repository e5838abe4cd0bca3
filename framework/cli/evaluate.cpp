// `gmfg evaluate`: a run that starts from the given policy and takes no step.
#include <fmt/core.h>

#include <gmfg/policy.hpp>

#include "cli/command.hpp"
#include "run/session.hpp"
#include "support/words.hpp"
#include "yaml/scalars.hpp"
#include "yaml/yaml.hpp"

namespace gmfg::cli {
namespace {

using namespace core;

Node evaluating(Node root, const fs::path& policy) {
  if (!root.is_map()) return root;
  for (const char* key : {"policy", "objective"}) root.erase(key);
  const Source option{"--policy", fs::current_path(), false};
  root.set("learner", parse_yaml(fmt::format("{{name: {}, iterations: 0}}", default_learner),
                                 {"gmfg evaluate", {}, false}));
  root.set("start_from", path_node(parse_yaml("0", option), fs::absolute(policy)));
  return root;
}

// The class that gains most by deviating, and the one decision in which most of that gain lies.
Json greatest_gain(Session& session) {
  const Sizes sizes = session.engine().problem().stored_sizes();
  const Numbers& gains = session.measures().class_exploitabilities;
  const auto d = static_cast<size_t>(std::ranges::max_element(gains) - gains.begin());
  const Json& summary = session.summary();
  Json found{{"class", d},
             {"name", summary["class_names"].empty() ? Json(std::to_string(d)) : summary["class_names"][d]},
             {"exploitability", std::max(gains[d], 0.0)}};
  const FieldView policy = session.answer().stored_policy();
  double most = 0;
  for (int time = 0; time < sizes.steps() && !summary["converged"] && !session.action_values().empty();
       ++time) {
    const auto q = session.action_values().view().of_class(time, d), own = policy.of_class(time, d);
    for (size_t state = 0; state < sizes.states; ++state) {
      const Row<const double> values(&q(state, 0, 0), static_cast<int>(sizes.actions), q.columns());
      const int best = values.best();
      double gain = 0;
      for (int action = 0; action < values.size(); ++action)
        gain += own(state, action, 0) > 0 ? own(state, action, 0) * (values[best] - values[action]) : 0;
      gain *= session.answer().population().of_class(time, d)(state, 0) * std::pow(sizes.discount, time);
      if (gain <= most) continue;
      most = gain;
      if (!sizes.stationary()) found["time"] = time;
      found["state"] = summary["state_names"][state];
      found["action"] = summary["action_names"][best];
    }
  }
  return found;
}

void print_scores(const Json& scores) {
  const Json& most = scores["gains_most"];
  print_line("value", fmt::format("{:.9g}", scores["value"].get<double>()));
  print_line("exploitability", fmt::format("{:.6g}", scores["exploitability"].get<double>()));
  print_estimate(scores);
  print_line("gains most", fmt::format("class {}, by {:.6g}", in_quotes(most["name"].get<std::string>()),
                                       most["exploitability"].get<double>()));
  if (most.contains("action")) {
    print_line("best change",
               fmt::format("action {} in state {}{}", in_quotes(most["action"].get<std::string>()),
                           in_quotes(most["state"].get<std::string>()),
                           most.contains("time") ? " at time " + json_text(most["time"]) : ""));
  }
  print_line("results", scores["results"]);
}

Outcome evaluate(const Arguments& arguments) {
  constexpr double settled = 1e-6;
  std::optional<fs::path> policy = arguments.text("policy");
  if (!policy) throw BadInput("it needs the policy to score: --policy FILE.npy");
  if (std::error_code fault; fs::is_directory(*policy, fault)) *policy /= "policy.npy";
  if (std::error_code fault; !fs::is_regular_file(*policy, fault))
    throw BadInput("--policy: there is no file " + policy->string());
  Console console = arguments.console();
  RunOptions options = arguments.run_options();
  options.only_evaluates = true;
  Session session(evaluating(arguments.configuration(), *policy), options, console);
  session.run();
  if (!session.measures().value) throw std::runtime_error("max_seconds ran out before the policy was scored");
  if (const double distance = session.measures().distance_to_invariant.value_or(0); distance > settled)
    console.warn(
        fmt::format("the population does not settle under this policy (it stays {:.2e} from the invariant "
                    "law), so the figures are only rough",
                    distance));
  Json scores;
  for (const char* key : {"value", "exploitability", "consistency", "estimate"}) {
    if (session.summary().contains(key)) scores[key] = session.summary()[key];
  }
  scores["gains_most"] = greatest_gain(session);
  return outcome_of(session, scores);
}

}  // namespace

Command evaluate_command() {
  return {"evaluate",
          {"CONFIG"},
          "Score a given policy in the game that a YAML file describes",
          {{"policy", Option::one, "FILE.npy",
            "shaped as policy.npy, or [states, actions] for all times and classes"},
           out_option,
           {"json", Option::nothing, "", "print JSON"},
           set_option,
           threads_option,
           quiet_option,
           force_option},
          evaluate,
          print_scores};
}

}  // namespace gmfg::cli
