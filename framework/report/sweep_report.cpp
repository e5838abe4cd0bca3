// A *setting* is all cells that differ only in their seed.
#include <fmt/core.h>

#include <map>

#include "report/page.hpp"
#include "report/report.hpp"
#include "report/thinning.hpp"
#include "results/history.hpp"
#include "support/words.hpp"

namespace gmfg::core {
namespace {

// At about 10 bytes a number, these keep the page under 5 MB.
constexpr size_t most_settings = 1000, most_failures = 100, label_bytes = 160;
constexpr size_t curve_numbers = 150'000, picture_numbers = 150'000;

struct Setting {
  std::vector<std::string> labels;
  std::vector<std::string> folders;  // of its finished cells
  std::vector<double> exploitabilities, optimality_gaps, values, seconds, estimated_exploitabilities,
      estimated_values;
};

// [median, least, greatest] of those that are numbers, or null.
Json statistics(std::vector<double> numbers) {
  std::erase_if(numbers, [](double number) { return std::isnan(number); });
  if (numbers.empty()) return {};
  std::ranges::sort(numbers);
  return {rounded((numbers[(numbers.size() - 1) / 2] + numbers[numbers.size() / 2]) / 2),
          rounded(numbers.front()), rounded(numbers.back())};
}

// What the runs try to bring to zero.
double median_gap(const Setting& setting) {
  const Json found =
      statistics(setting.optimality_gaps.empty() ? setting.exploitabilities : setting.optimality_gaps);
  return found.is_null() ? HUGE_VAL : found[0].get<double>();
}

// The errors of different games have different scales, so only settings that agree in these keys compete.
bool states_the_problem(const std::string& key) {
  const std::string top = key.substr(0, key.find('.'));
  return std::ranges::any_of(
      std::array{"game", "graphon", "layers", "labels", "horizon", "discount", "objective"},
      [&](const char* own) { return top == own; });
}

// For each problem, the setting with the least median gap. Among several problems, one with a single setting
// has none.
std::vector<size_t> best_settings(const std::vector<Setting>& settings,
                                  const std::vector<std::string>& keys) {
  std::map<std::vector<std::string>, std::vector<size_t>> rivals;
  for (size_t index = 0; index < settings.size(); ++index) {
    std::vector<std::string> problem;
    for (size_t axis = 0; axis < keys.size(); ++axis) {
      if (states_the_problem(keys[axis])) problem.push_back(settings[index].labels[axis]);
    }
    rivals[problem].push_back(index);
  }
  std::vector<size_t> best;
  for (const auto& [problem, own] : rivals) {
    const size_t least = std::ranges::min(own, {}, [&](size_t index) { return median_gap(settings[index]); });
    if ((own.size() > 1 || problem.empty()) && median_gap(settings[least]) < HUGE_VAL) best.push_back(least);
  }
  std::ranges::sort(best);
  return best;
}

// At the iterations of the longest run. One that ended earlier counts with its last row.
Json curves_of(const Study& study, const Setting& setting, size_t points) {
  std::vector<std::vector<HistoryRow>> runs;
  runs.reserve(setting.folders.size());
  for (const std::string& cell : setting.folders) runs.push_back(study.run(cell).history());
  const auto& longest =
      *std::ranges::max_element(runs, {}, [](const auto& rows) { return rows.back().iteration; });
  Json curves;
  for (const size_t index : curve_indices(longest.size(), points)) {
    for (const HistoryColumn& column : history_columns) {
      std::vector<double> numbers;
      for (const auto& rows : runs) {
        const auto after =
            std::ranges::upper_bound(rows, longest[index].iteration, {}, &HistoryRow::iteration);
        numbers.push_back(*(after == rows.begin() ? after : after - 1).*column.member);
      }
      const bool is_axis = column.member == &HistoryRow::iteration || column.member == &HistoryRow::samples ||
                           column.member == &HistoryRow::seconds;
      if (column.member != &HistoryRow::value)
        curves[column.name].push_back(is_axis ? rounded(longest[index].*column.member) : statistics(numbers));
    }
  }
  return curves;
}

std::vector<Setting> gather(const Study& study, const Json& sweep, Json& failures) {
  std::vector<Setting> settings;
  std::map<std::vector<std::string>, size_t> places;
  for (const Json& cell : sweep.at("cells")) {
    if (cell.at("status") == "failed")
      failures.push_back(
          {{"folder", cell.at("folder")}, {"error", cell.at("error").get<std::string>().substr(0, 1000)}});
    if (cell.at("status") != "done") continue;
    std::vector<std::string> labels;
    for (size_t axis = 0; axis < sweep.at("keys").size(); ++axis) {
      if (sweep["keys"][axis] != "seed") labels.push_back(cell.at("labels").at(axis));
    }
    const auto [place, fresh] = places.try_emplace(labels, settings.size());
    if (fresh) settings.emplace_back().labels = labels;
    Setting& setting = settings[place->second];
    const Json summary = study.run(setting.folders.emplace_back(cell.at("folder"))).summary();
    const auto number = [&](const char* key) {
      return summary.at(key).is_null() ? NAN : summary[key].get<double>();
    };
    setting.exploitabilities.push_back(number("exploitability"));
    if (summary.contains("optimality_gap")) setting.optimality_gaps.push_back(number("optimality_gap"));
    setting.values.push_back(number("value"));
    setting.seconds.push_back(number("seconds"));
    if (!summary.contains("estimate")) continue;
    setting.estimated_exploitabilities.push_back(summary["estimate"].at("exploitability").at("estimate"));
    setting.estimated_values.push_back(summary["estimate"].at("value").at("estimate"));
  }
  return settings;
}

Json describe(const Study& study, const Setting& setting, size_t settings) {
  Json labels = Json::array();
  for (const std::string& label : setting.labels) {
    labels.push_back(label.size() <= label_bytes ? label
                                                 : fmt::format("{}... {:08x}", label.substr(0, label_bytes),
                                                               checksum(label.data(), label.size())));
  }
  Json entry{
      {"labels", labels},
      {"folder", setting.folders[0]},
      {"runs", setting.folders.size()},
      {"exploitability", statistics(setting.exploitabilities)},
      {"optimality_gap", statistics(setting.optimality_gaps)},
      {"value", statistics(setting.values)},
      {"estimated_exploitability", statistics(setting.estimated_exploitabilities)},
      {"estimated_value", statistics(setting.estimated_values)},
      {"seconds", statistics(setting.seconds)},
      {"curves", curves_of(study, setting, std::clamp<size_t>(curve_numbers / 18 / settings, 4, 150))}};
  if (const size_t numbers = picture_numbers / settings; numbers >= 500) {
    const Solution run = study.run(setting.folders[0]);
    const ThinnedRun thinned(run, {std::min<size_t>(numbers / 80, 50), 10, 2, 2, numbers});
    entry["policy"] = thinned.policy();
    entry["population"] = thinned.population();
  }
  return entry;
}

}  // namespace

SweepReport sweep_report(const Study& study) try {
  const Json sweep = study.json("sweep.json");
  if (sweep.at("format_version") > result_format_version)
    throw BadInput((study.folder / "sweep.json").string() +
                   " has a later format version than this gmfg reads");
  std::vector<std::string> keys = sweep.at("keys");
  std::erase(keys, "seed");
  Json failures = Json::array(), listed = Json::array();
  std::vector<Setting> settings = gather(study, sweep, failures);
  const size_t all_settings = settings.size(), all_failures = failures.size();
  if (all_settings > most_settings) {
    std::ranges::stable_sort(settings, {}, median_gap);
    settings.resize(most_settings);
  }
  if (all_failures > most_failures) failures.erase(failures.begin() + most_failures, failures.end());
  for (const Setting& setting : settings) listed.push_back(describe(study, setting, settings.size()));
  const std::vector<size_t> best = best_settings(settings, keys);
  std::vector<std::string> problem_keys;
  std::ranges::copy_if(keys, std::back_inserter(problem_keys), states_the_problem);
  std::string page = page_of(Page::sweep, {{"keys", keys},
                                           {"problem_keys", problem_keys},
                                           {"best", best},
                                           {"cells", sweep["cells"].size()},
                                           {"all_settings", all_settings},
                                           {"all_failures", all_failures},
                                           {"settings", listed},
                                           {"failures", failures}});

  std::vector<std::string> lines;
  for (const size_t index : best) {
    const Setting& own = settings[index];
    std::vector<std::string> words{
        fmt::format("median {} {:.2e}", own.optimality_gaps.empty() ? "exploitability" : "optimality gap",
                    median_gap(own))};
    for (size_t axis = 0; axis < keys.size(); ++axis) words.push_back(keys[axis] + " = " + own.labels[axis]);
    lines.push_back(join(words, ", "));
  }
  return {std::move(page), lines};
} catch (const Json::exception& fault) {
  throw BadInput("the sweep in " + study.folder.string() + " is damaged: " + fault.what());
}

}  // namespace gmfg::core
