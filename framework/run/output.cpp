#include "run/output.hpp"

#include <fmt/core.h>

#include "answer/legality.hpp"
#include "answer/outputs.hpp"
#include "continuous/certificate.hpp"
#include "results/folder.hpp"
#include "results/outputs.hpp"
#include "run/network_drawing.hpp"
#include "support/words.hpp"

namespace gmfg::core {
namespace {

// W averaged over a grid of equal cells, for the report: [times, side, side].
StoredArray picture_of_graphon(const Problem& problem) {
  constexpr size_t side = 64, most_times = 64;
  const Layer& graphon = problem.layers()[0];
  const size_t times =
      graphon.varies_in_time() ? std::min<size_t>(problem.sizes().horizon + 1, most_times) : 1;
  Numbers labels(side), picture(times * side * side);
  for (size_t i = 0; i < side; ++i) labels[i] = (static_cast<double>(i) + 0.5) / side;
  for (size_t row = 0; row < times * side; ++row) {
    const Time time{static_cast<int>(row / side * problem.sizes().horizon / std::max<size_t>(times - 1, 1))};
    const Output out = Output(picture).subspan(row * side, side);
    try {
      graphon.weights(labels[row % side], labels, out, time);
    } catch (const std::runtime_error&) {
      std::ranges::fill(out, 0);  // a label that the run never used must not cost its results
    }
  }
  return array_of({times, side, side}, picture);
}

std::string nodes_csv(const Nodes& nodes, const Classes& classes, Input values) {
  std::string text = "id,class,value,label\n";
  for (size_t node = 0; node < nodes.ids.size(); ++node) {
    const uint32_t d = nodes.class_of[node];
    text += fmt::format("{},{},{},{}\n", text_cell(nodes.ids[node]), d,
                        values.empty() ? "" : number_cell(values[d]), classes.labels()[d]);
  }
  return text;
}

std::string classes_csv(const Classes& classes, const Measures& measures) {
  std::string text(classes_header);
  for (size_t d = 0; d < classes.shares().size(); ++d) {
    const std::string name = classes.names().empty() ? std::to_string(d) : text_cell(classes.names()[d]);
    text += measures.value ? fmt::format("{},{},{},{}\n", name, classes.shares()[d], measures.class_values[d],
                                         std::max(measures.class_exploitabilities[d], 0.0))
                           : fmt::format("{},{},,\n", name, classes.shares()[d]);
  }
  return text;
}

// A fault in an output must not cost the run its results.
void add_outputs(Engine& engine, const Answer& answer, Json& summary, Solution::Arrays& arrays) try {
  const std::vector<OutputDeclaration> outputs = engine.problem().game().outputs();
  if (outputs.empty()) return;
  Layout layout = engine.sizes().population();
  layout.states = outputs.size();
  arrays["outputs.npy"] =
      array_of(shape_of(layout, engine.sizes().stationary(), false), output_means(engine, answer));
  for (const OutputDeclaration& output : outputs) summary["output_names"].push_back(output.name);
} catch (const std::runtime_error& fault) {
  summary["warnings"].push_back(std::string("the game's outputs are left out: ") + fault.what());
  Console::current().warn(summary["warnings"].back());
}

}  // namespace

Json summary_of(const Plan& plan, const Json& identity, const Trainer& trainer, Stop reason) {
  const Sizes& sizes = plan.problem().sizes();
  const Progress& progress = trainer.progress();
  const Items states = plan.problem().game().describe_states(),
              actions = plan.problem().game().describe_actions();
  Json plugins = Json::object(), learners = Json::array();
  for (const Plugin* plugin : plan.plugins())
    plugins[kind_name(plugin->abi.kind) + "/" + plugin->name] = plugin->version;
  for (const auto& stage : plan.stages()) learners.push_back(stage->learner().plugin().name);
  const Plugin& game = plan.problem().game_instance().plugin();
  Json cells = Json::array();
  for (const gmfg_cell& cell : plan.problem().game().cells())
    cells.push_back({cell.row, cell.column, cell.floor});
  Json summary{
      {"format_version", result_format_version},
      {"exploitability", or_null(trainer.measures().exploitability)},
      {"value", or_null(trainer.measures().value)},
      {"consistency", or_null(trainer.measures().consistency)},
      {"converged", trainer.converged()},
      {"stopped_by", name_of(reason)},
      {"tolerance", trainer.tolerance()},
      {"iterations", progress.iteration},
      {"sweeps", progress.usage.sweeps()},
      {"samples", progress.usage.samples},
      {"seconds", progress.seconds},
      {"game", game.name},
      {"about", {{"description", game.description}, {"equations", game.equations}, {"source", game.source}}},
      {"graphon", plan.problem().layers()[0].instance().plugin().name},
      {"learners", learners},
      {"classes", sizes.classes},
      {"horizon", sizes.stationary() ? Json("stationary") : Json(sizes.horizon)},
      {"discount", sizes.discount},
      {"versions",
       {{"gmfg", GMFG_VERSION},
        {"abi", fmt::format("{}.{}", GMFG_ABI_MAJOR, GMFG_ABI_MINOR)},
        {"simd", lower_case(kernels().name)},
        {"plugins", plugins}}},
      {"settings", identity},
      {"defaults", plan.experiment().keys_left_out()},
      {"class_names", trainer.engine().classes().names()},
      {"state_names", states.names},
      {"action_names", actions.names},
      {"state_coordinates", states.coordinates},
      {"action_coordinates", actions.coordinates},
      {"state_cells", cells}};
  summary["output_names"] = Json::array();
  if (const size_t dimensions = plan.problem().game().dimensions(); dimensions > 0) {
    summary["action_dimensions"] = dimensions;
    summary["action_gap"] = or_null(trainer.measures().action_gap);
    if (!trainer.answer().points.empty()) {
      summary["action_names"] = summary["action_coordinates"] = Json::array();
      for (size_t slot = 0; slot < trainer.answer().mixture().slots(); ++slot)
        summary["action_names"].push_back(fmt::format("point {}", slot));
    }
  }
  if (plan.experiment().entropy > 0) {
    summary["entropy"] = plan.experiment().entropy;
    summary["regularised_exploitability"] = or_null(trainer.measures().regularised_exploitability);
  }
  if (plan.experiment().soft) {
    summary["objective"] = "soft_equilibrium";
    summary["policy_residual"] = or_null(trainer.measures().policy_residual);
  }
  if (sizes.stationary())
    summary["distance_to_invariant"] = or_null(trainer.measures().distance_to_invariant);
  return summary;
}

Solution solution_of(const Node& configuration, Trainer& trainer, Field action_values, Json summary) {
  Engine& engine = trainer.engine();
  const Sizes& sizes = engine.sizes();
  const Measures& measures = trainer.measures();
  Files texts{{"history.csv", owned_bytes(history_csv(trainer.progress().history))},
              {"classes.csv", owned_bytes(classes_csv(engine.classes(), measures))}};
  if (const Nodes* nodes = engine.problem().nodes()) {
    texts["nodes.csv"] = owned_bytes(nodes_csv(*nodes, engine.classes(), measures.class_values));
    texts["network_drawing.json"] =
        owned_bytes(json_text(network_drawing(engine.problem(), measures)) + "\n");
  }

  Solution::Arrays arrays{{"labels.npy", array_of({sizes.classes}, engine.classes().labels())},
                          {"edges.npy", array_of({sizes.classes + 1}, engine.classes().edges())},
                          {"graphon.npy", picture_of_graphon(engine.problem())}};
  if (!measures.class_values.empty()) arrays["values.npy"] = array_of({sizes.classes}, measures.class_values);
  const auto add = [&](const char* name, Field field, bool with_actions) {
    arrays[name] = array_of(std::move(field), sizes.stationary(), with_actions);
  };
  if (measures.value || !engine.problem().game().has_model())
    add_outputs(engine, trainer.answer(), summary, arrays);
  Answer& answer = trainer.iterate().overwrite();
  if (const size_t dimensions = engine.problem().game().dimensions(); dimensions > 0) {
    Field points = points_in(
        engine, answer.mixture(),
        measures.certificate ? measures.certificate->neighbourhood : own_neighbourhood(engine, answer));
    add("actions.npy", mean_actions({answer.policy, points}, dimensions), dimensions > 1);
    add("points.npy", std::move(points), true);
    Shape& shape = arrays["points.npy"].shape;
    shape.back() /= dimensions;
    if (dimensions > 1) shape.push_back(dimensions);
  }
  if (!action_values.empty()) add("q.npy", std::move(action_values), true);
  if (measures.optimality_gap)
    add("tolls.npy",
        measures.certificate ? tolls_in(engine, answer.mixture(), measures.certificate->neighbourhood)
                             : stored_tolls(engine, answer),
        true);
  add("policy.npy",
      engine.problem().game().has_illegal_actions() ? stored_policy(engine, answer)
                                                    : std::move(answer.policy),
      true);
  add("population.npy", std::move(answer.population), false);
  Solution solution(std::move(summary), std::move(arrays), std::move(texts), configuration);
  solution.set_text("outputs.csv", outputs_csv(solution));
  return solution;
}

}  // namespace gmfg::core
