#include "run/output.hpp"

#include <fmt/core.h>

#include <list>

#include "report/report.hpp"
#include "results/arrays.hpp"
#include "run/network_drawing.hpp"
#include "support/words.hpp"
#include "yaml/yaml.hpp"

namespace gmfg::core {
namespace {

// W averaged over a grid of equal cells, for the report: [times, side, side].
void write_graphon(const Sink& write, const Problem& problem) {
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
  write_array(write, {times, side, side}, picture);
}

void write_nodes(const Sink& write, const Nodes& nodes, const Classes& classes, Input values) {
  write("id,class,value,label\n");
  for (size_t node = 0; node < nodes.ids.size(); ++node) {
    const uint32_t d = nodes.class_of[node];
    write(fmt::format("{},{},{},{}\n", text_cell(nodes.ids[node]), d,
                      values.empty() ? "" : number_cell(values[d]), classes.labels()[d]));
  }
}

constexpr std::string_view classes_header = "name,share,value,exploitability\n";

void write_classes(const Sink& write, const Classes& classes, const Measures& measures) {
  write(classes_header);
  for (size_t d = 0; d < classes.shares().size(); ++d) {
    const std::string name = classes.names().empty() ? std::to_string(d) : text_cell(classes.names()[d]);
    write(measures.value ? fmt::format("{},{},{},{}\n", name, classes.shares()[d], measures.class_values[d],
                                       std::max(measures.class_exploitabilities[d], 0.0))
                         : fmt::format("{},{},,\n", name, classes.shares()[d]));
  }
}

// Starts the file of that name, which will take about so many bytes if it is large.
using Opener = std::function<Sink(const char* name, double bytes)>;

void write_all_but_classes(const Opener& open, const Node& configuration, Trainer& trainer,
                           FieldView action_values) {
  const Engine& engine = trainer.engine();
  const Sizes& sizes = engine.sizes();
  const Numbers& values = trainer.measures().class_values;
  const auto file = [&](const char* name) { return open(name, 0); };
  const auto field = [&](const char* name, FieldView numbers, bool with_actions) {
    write_field(open(name, numbers.layout().bytes()),
                shape_of(numbers.layout(), sizes.stationary(), with_actions), numbers);
  };

  file("config.yaml")(yaml_document(configuration));
  file("history.csv")(history_csv(trainer.progress().history));
  field("policy.npy", trainer.answer().stored_policy(), true);
  field("population.npy", trainer.answer().population(), false);
  if (action_values.data() != nullptr) field("q.npy", action_values, true);
  if (trainer.measures().optimality_gap) field("tolls.npy", trainer.answer().stored_tolls(), true);
  write_array(file("labels.npy"), {sizes.classes}, engine.classes().labels());
  write_array(file("edges.npy"), {sizes.classes + 1}, engine.classes().edges());
  if (!values.empty()) write_array(file("values.npy"), {sizes.classes}, values);
  write_graphon(file("graphon.npy"), engine.problem());
  if (const Nodes* nodes = engine.problem().nodes()) {
    write_nodes(file("nodes.csv"), *nodes, engine.classes(), values);
    file("network_drawing.json")(json_text(network_drawing(engine.problem(), trainer.measures())) + "\n");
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
  if (sizes.stationary())
    summary["distance_to_invariant"] = or_null(trainer.measures().distance_to_invariant);
  return summary;
}

void write_results(const OutputFolder& folder, const Node& configuration, Trainer& trainer,
                   FieldView action_values, const Json& summary, Console& console) {
  std::list<PendingFile> files;
  const Opener open = [&](const char* name, double /*bytes*/) -> Sink {
    return [file = &files.emplace_back(folder.path() / name)](std::string_view piece) { file->write(piece); };
  };
  write_all_but_classes(open, configuration, trainer, action_values);
  if (!folder.has("classes.csv") || is_our_table_of_classes(folder)) {
    write_classes(open("classes.csv", 0), trainer.engine().classes(), trainer.measures());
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

std::vector<door::File> results_in_memory(const Node& configuration, Trainer& trainer,
                                          FieldView action_values, const Json& summary) {
  constexpr size_t header_bytes = 256;
  std::vector<door::File> files;
  const Opener open = [&](const char* name, double bytes) -> Sink {
    files.push_back({name, {}});
    files.back().bytes.reserve(static_cast<size_t>(bytes) + header_bytes);
    return [&files, index = files.size() - 1](std::string_view piece) { files[index].bytes += piece; };
  };
  write_all_but_classes(open, configuration, trainer, action_values);
  write_classes(open("classes.csv", 0), trainer.engine().classes(), trainer.measures());
  open("summary.json", 0)(json_text(summary, 2) + "\n");
  return files;
}

}  // namespace gmfg::core
