#include <fmt/core.h>

#include "report/page.hpp"
#include "report/pictures.hpp"
#include "report/report.hpp"
#include "report/thinning.hpp"
#include "results/history.hpp"
#include "results/outputs.hpp"

namespace gmfg::core {
namespace {

// At about 10 bytes a number, these keep the page under 5 MB.
constexpr ThinnedRun::Limits drawn_at_most{101, 100, 200, 64, 300'000};
constexpr size_t history_rows = 1000, graphon_times = 12, config_bytes = 100'000;

Json history_of(const Solution& run, std::vector<std::string>& omissions) {
  const auto rows = run.history();
  const auto kept = curve_indices(rows.size(), history_rows);
  if (kept.size() < rows.size())
    omissions.push_back(fmt::format("{} of {} rows of the history", kept.size(), rows.size()));
  Json columns;
  for (const HistoryColumn& column : history_columns) {
    for (const size_t index : kept) columns[column.name].push_back(rounded(rows[index].*column.member));
  }
  return columns;
}

Json graphon_of(const Solution& run, std::vector<std::string>& omissions) {
  const StoredArray stored = run.array("graphon.npy");
  const auto& shape = stored.shape;
  if (shape.size() != 3 || shape[1] != shape[2] || shape[1] > 256 || stored.size() == 0)
    throw BadInput(run.name_of("graphon.npy") + " is damaged");
  const auto kept = spread_indices(shape[0], graphon_times);
  if (kept.size() < shape[0]) omissions.push_back(fmt::format("the graphon at {} times", kept.size()));
  Json frames = Json::array();
  for (const size_t frame : kept) {
    Json values = Json::array();
    for (size_t i = 0; i < shape[1] * shape[2]; ++i)
      values.push_back(rounded(stored[frame * shape[1] * shape[2] + i]));
    frames.push_back({{"time", frame * run.sizes().horizon / std::max<size_t>(shape[0] - 1, 1)},
                      {"values", std::move(values)}});
  }
  return {{"side", shape[1]}, {"frames", std::move(frames)}};
}

// The game's own, and the shares of a few named states.
Json outputs_of(const Solution& run) {
  constexpr size_t most_own = 24, most_states = 10, most_times = 400;
  const auto times = spread_indices(run.sizes().horizon + 1, most_times);
  Json shown = Json::array();
  for (const MeanOutput& output : mean_outputs(run)) {
    if (output.is_own ? shown.size() >= most_own : output.name == "value" || run.sizes().states > most_states)
      continue;
    shown.push_back({{"name", output.name}, {"own", output.is_own}});
    for (const size_t time : times) {
      if (time < output.by_time.size())
        shown.back()["points"].push_back({time, rounded(output.by_time[time])});
    }
  }
  return shown;
}

}  // namespace

std::string run_report(const Solution& run) try {
  const ThinnedRun thinned(run, drawn_at_most);
  std::vector<std::string> omissions = thinned.omissions();
  Json summary = run.summary();
  for (const char* bulky : {"class_names", "state_names", "action_names", "state_coordinates",
                            "action_coordinates", "state_cells", "welfare_lost_by_class", "settings"})
    summary.erase(bulky);
  const std::string_view config = run.text("config.yaml").view;
  if (config.size() > config_bytes) omissions.emplace_back("the start of the configuration");
  Json data{{"summary", summary},
            {"history", history_of(run, omissions)},
            {"graphon", graphon_of(run, omissions)},
            {"config", config.substr(0, config_bytes)},
            {"play", run.has("play.json") ? run.json("play.json") : Json::array()}};
  data["outputs"] = outputs_of(run);
  data["policy"] = thinned.policy();
  data["population"] = thinned.population();
  data["classes"] = thinned.classes();
  data["floor_plan"] = floor_plan_of(run, omissions);
  data["network"] = network_of(run, omissions);
  data["thinned"] = omissions;
  return page_of(Page::run, data);
} catch (const Json::exception& fault) {
  throw BadInput(run.name_of("summary.json") + " is damaged: " + fault.what());
}

}  // namespace gmfg::core
