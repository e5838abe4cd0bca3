#include "play/record.hpp"

#include <fmt/core.h>

#include "support/words.hpp"

namespace gmfg::core {
namespace {

std::optional<double> distance(std::optional<double> first, std::optional<double> second) {
  return first && second ? std::optional(std::abs(*first - *second)) : std::nullopt;
}

}  // namespace

void PlayRecord::add(const Players& players, const PlayResult& result, uint64_t seed) {
  RunningMean player_gap;
  for (size_t i = 0; i < players.size(); ++i) {
    const auto value =
        class_values_.empty() ? std::nullopt : std::optional(class_values_[players.class_of[i]]);
    const auto gap = distance(result.returns[i].mean(), value);
    if (gap) player_gap.add(*gap);
    table_ += fmt::format("{},{},{},{},{},{},{},{},{},{}\n", players.size(), text_cell(players.ids[i]),
                          players.labels[i], players.class_of[i], number_cell(result.returns[i].mean()),
                          number_cell(result.returns[i].error()), number_cell(value), number_cell(gap),
                          number_cell(result.gains[i].mean()), number_cell(result.gains[i].error()));
  }
  summaries_.push_back(
      {{"players", players.size()},
       {"edges", players.edges},
       {"mean_return", or_null(result.mean_return.mean())},
       {"mean_return_stderr", or_null(result.mean_return.error())},
       {"graphon_value", or_null(value_)},
       {"value_gap", or_null(distance(result.mean_return.mean(), value_))},
       {"value_gap_stderr", or_null(value_ ? result.mean_return.error() : std::nullopt)},
       {"mean_player_gap", or_null(player_gap.mean())},
       // Not deviating gains nothing, so epsilon is at least 0 whatever this deviation gains.
       {"epsilon", std::max(result.mean_gain.mean().value_or(0), 0.0)},
       {"epsilon_stderr", or_null(result.mean_gain.error())},
       {"epsilon_is", "a lower bound"},
       {"gain", or_null(result.mean_gain.mean())},
       {"episodes", result.episodes},
       {"fitting_episodes", result.fitting_episodes},
       {"deviators_per_episode", result.deviators},
       {"seed", seed}});
}

void PlayRecord::add_to(Solution& run) const {
  std::map<std::pair<Json, Json>, Json> plays;
  const Json earlier = run.has("play.json") ? run.json("play.json") : Json::array();
  for (const Json* list : {&earlier, &summaries_}) {
    for (const Json& entry : *list) {
      if (!entry.contains("edges") || !entry.contains("players"))
        throw BadInput(run.name_of("play.json") + " is damaged");
      plays[{entry["edges"], entry["players"]}] = entry;
    }
  }
  Json all = Json::array();
  for (const auto& [key, entry] : plays) all.push_back(entry);
  run.set_text("play.csv", table_);
  run.set_text("play.json", json_text(all, 2) + "\n");
}

}  // namespace gmfg::core
