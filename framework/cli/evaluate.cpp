#include <fmt/core.h>

#include "cli/command.hpp"
#include "support/words.hpp"

namespace gmfg::cli {
namespace {

using namespace core;

void print_scores(const Json& scores) {
  const Json& most = scores["gains_most"];
  print_line("value", fmt::format("{:.9g}", scores["value"].get<double>()));
  print_line("exploitability", fmt::format("{:.6g}", scores["exploitability"].get<double>()));
  if (scores.contains("regularised_exploitability"))
    print_line("regularised", fmt::format("{:.6g}", scores["regularised_exploitability"].get<double>()));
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
  if (!arguments.has("policy")) throw BadInput("it needs the policy to score: --policy FILE.npy");
  const core::Solution scored =
      core::evaluate(arguments.configuration(), arguments.at("policy"), arguments.run_options());
  Json scores;
  for (const char* key :
       {"value", "exploitability", "regularised_exploitability", "consistency", "estimate", "gains_most"}) {
    if (scored.summary().contains(key)) scores[key] = scored.summary()[key];
  }
  scores["results"] = scored.folder().string();
  return {scores};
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
