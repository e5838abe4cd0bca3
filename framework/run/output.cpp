#include "run/output.hpp"

#include <fmt/core.h>

#include <list>

#include "config/yaml.hpp"
#include "report/report.hpp"
#include "results/arrays.hpp"
#include "run/network_drawing.hpp"
#include "support/words.hpp"

namespace gmfg::core {
namespace {

// W averaged over a grid of equal cells, for the report: [times, side, side].
void write_graphon(PendingFile& file, const Problem& problem) {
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
  write_array(file, {times, side, side}, picture);
}

void write_nodes(PendingFile& file, const Nodes& nodes, const Classes& classes, Input values) {
  file.write("id,class,value,label\n");
  for (size_t node = 0; node < nodes.ids.size(); ++node) {
    const uint32_t d = nodes.class_of[node];
    file.write(fmt::format("{},{},{},{}\n", text_cell(nodes.ids[node]), d,
                           values.empty() ? "" : number_cell(values[d]), classes.labels()[d]));
  }
}

constexpr std::string_view classes_header = "name,share,value,exploitability\n";

void write_classes(PendingFile& file, const Classes& classes, const Measures& measures) {
  file.write(classes_header);
  for (size_t d = 0; d < classes.shares().size(); ++d) {
    const std::string name = classes.names().empty() ? std::to_string(d) : text_cell(classes.names()[d]);
    file.write(measures.value
                   ? fmt::format("{},{},{},{}\n", name, classes.shares()[d], measures.class_values[d],
                                 std::max(measures.class_exploitabilities[d], 0.0))
                   : fmt::format("{},{},,\n", name, classes.shares()[d]));
  }
}

}  // namespace

bool is_our_table_of_classes(const OutputFolder& folder) {
  const fs::path path = folder.path() / "classes.csv";
  return fs::is_regular_file(path) && MappedFile(path).bytes().starts_with(classes_header);
}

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
  return {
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
      {"class_names", trainer.engine().classes().names()},
      {"state_names", states.names},
      {"action_names", actions.names},
      {"state_coordinates", states.coordinates},
      {"action_coordinates", actions.coordinates},
      {"state_cells", cells}};
}

void write_results(const OutputFolder& folder, const Node& configuration, Trainer& trainer,
                   FieldView action_values, const Json& summary, Console& console) {
  const Engine& engine = trainer.engine();
  const Sizes& sizes = engine.sizes();
  const Shape policy_shape = shape_of(engine.problem().stored_sizes().policy(), sizes.stationary(), true);
  const Numbers& values = trainer.measures().class_values;
  std::list<PendingFile> files;
  const auto file = [&](const char* name) -> PendingFile& {
    return files.emplace_back(folder.path() / name);
  };

  file("config.yaml").write(yaml_document(configuration));
  file("history.csv").write(history_csv(trainer.progress().history));
  write_field(file("policy.npy"), policy_shape, trainer.answer().stored_policy());
  write_field(file("population.npy"), shape_of(sizes.population(), sizes.stationary(), false),
              trainer.answer().population());
  if (action_values.data() != nullptr) write_field(file("q.npy"), policy_shape, action_values);
  if (engine.problem().social())
    write_field(file("tolls.npy"), policy_shape, trainer.answer().stored_tolls());
  write_array(file("labels.npy"), {sizes.classes}, engine.classes().labels());
  write_array(file("edges.npy"), {sizes.classes + 1}, engine.classes().edges());
  if (!values.empty()) write_array(file("values.npy"), {sizes.classes}, values);
  write_graphon(file("graphon.npy"), engine.problem());
  if (const Nodes* nodes = engine.problem().nodes()) {
    write_nodes(file("nodes.csv"), *nodes, engine.classes(), values);
    file("network_drawing.json")
        .write(json_text(network_drawing(engine.problem(), trainer.measures())) + "\n");
  }
  if (!folder.has("classes.csv") || is_our_table_of_classes(folder)) {
    write_classes(file("classes.csv"), engine.classes(), trainer.measures());
  } else {
    console.warn((folder.path() / "classes.csv").string() +
                 " was not written by gmfg, so it stays as it is, and the table of classes is left out");
  }

  for (PendingFile& pending : files) pending.finish();
  for (const char* name : run_files()) {
    if (std::string_view(name) != "checkpoint") folder.remove(name);
  }
  for (PendingFile& pending : files) pending.commit();
  write_run_report(StoredRun(folder.path(), summary));
  write_file(folder.path() / "summary.json", json_text(summary, 2) + "\n");
}

}  // namespace gmfg::core
