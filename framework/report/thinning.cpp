#include "report/thinning.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <set>

namespace gmfg::core {
namespace {

Json item_axis(const Json& summary, const std::string& name, const std::vector<size_t>& kept) {
  Json axis{{"name", name}, {"ticks", Json::array()}};
  const Json& coordinates = summary.at(name + "_coordinates");
  for (const size_t index : kept) {
    axis["ticks"].push_back(summary.at(name + "_names").at(index));
    if (!coordinates.empty()) axis["positions"].push_back(coordinates.at(index));
  }
  return axis;
}

}  // namespace

std::vector<size_t> spread_indices(size_t count, size_t kept) {
  kept = std::min(kept, count);
  std::vector<size_t> indices(kept);
  for (size_t i = 1; i < kept; ++i) indices[i] = i * (count - 1) / (kept - 1);
  return indices;
}

std::vector<size_t> curve_indices(size_t count, size_t kept) {
  if (count <= kept) return spread_indices(count, count);
  const auto even = spread_indices(count, kept / 2 + 1);
  std::set<size_t> indices(even.begin(), even.end());
  for (size_t i = 0; 2 * i < kept; ++i)
    indices.insert(
        static_cast<size_t>(std::pow(count - 1, 2 * static_cast<double>(i) / static_cast<double>(kept))));
  return {indices.begin(), indices.end()};
}

Json rounded(double number) {
  if (!std::isfinite(number)) return {};
  if (number == std::floor(number) && std::abs(number) < 1e15) return static_cast<int64_t>(number);
  char text[32];
  std::from_chars(text, std::to_chars(text, text + sizeof text, number, std::chars_format::scientific, 3).ptr,
                  number);
  return number;
}

ThinnedRun::ThinnedRun(const Solution& run, const Limits& limits) : run_(run) {
  const Sizes& sizes = run.sizes();
  std::array kept{std::min<size_t>(sizes.steps(), limits.times), std::min(sizes.classes, limits.classes),
                  std::min(sizes.states, limits.states), std::min(sizes.actions, limits.actions)};
  // A population counts as one more action, and so do the means.
  while (kept[0] * kept[1] * kept[2] * (kept[3] + 2) > limits.numbers) {
    size_t& longest = *std::ranges::max_element(kept);
    longest -= longest / 8 + 1;
  }
  policy_times_ = spread_indices(sizes.steps(), kept[0]);
  population_times_ = spread_indices(sizes.horizon + 1, kept[0] + 1);
  classes_ = spread_indices(sizes.classes, kept[1]);
  states_ = spread_indices(sizes.states, kept[2]);
  actions_ = spread_indices(sizes.actions, kept[3]);
}

bool ThinnedRun::has_class_names() const {
  return run_.summary().contains("class_names") && !run_.summary().at("class_names").empty();
}

Json ThinnedRun::class_axis() const {
  Json axis{{"name", has_class_names() ? "class" : "label"}};
  const auto labels = run_.array("labels.npy", static_cast<double>(run_.sizes().classes));
  for (const size_t d : classes_) {
    if (has_class_names()) {
      axis["ticks"].push_back(run_.summary().at("class_names").at(d));
    } else {
      axis["positions"].push_back(labels[d]);
    }
  }
  return axis;
}

Json ThinnedRun::classes() const {
  Json rows = Json::array();
  const bool has_losses = run_.summary().contains("welfare_lost_by_class");
  if (!has_class_names() && !has_losses) return rows;
  const std::vector<double> edges = run_.edges();
  const std::vector<double> values = run_.class_values();
  for (const size_t d : classes_) {
    rows.push_back(
        {{"name", has_class_names() ? run_.summary().at("class_names").at(d) : Json(std::to_string(d))},
         {"label", rounded((edges[d] + edges[d + 1]) / 2)},
         {"share", rounded(edges[d + 1] - edges[d])},
         {"value", rounded(values.empty() ? NAN : values[d])}});
    if (has_losses) rows.back()["lost"] = rounded(run_.summary().at("welfare_lost_by_class").at(d));
  }
  return rows;
}

Json ThinnedRun::axes(bool with_actions) const {
  Json all = Json::array();
  if (!run_.sizes().stationary())
    all.push_back({{"name", "time"}, {"positions", with_actions ? policy_times_ : population_times_}});
  all.push_back(class_axis());
  all.push_back(item_axis(run_.summary(), "state", states_));
  if (with_actions) all.push_back(item_axis(run_.summary(), "action", actions_));
  return all;
}

Json ThinnedRun::cube(const char* file, const Layout& layout, bool with_actions) const {
  const auto stored = run_.array(file, layout.bytes() / 8);
  const std::vector<double> coordinates =
      run_.summary().at(with_actions ? "action_coordinates" : "state_coordinates");
  const size_t row_size = with_actions ? layout.actions : layout.states;
  Json values = Json::array(), means = Json::array();
  const auto add_row = [&](size_t first) {
    for (const size_t index : with_actions ? actions_ : states_)
      values.push_back(rounded(std::round(stored[first + index] * 1e6) / 1e6));
    double mean = 0;
    for (size_t index = 0; index < std::min(coordinates.size(), row_size); ++index)
      mean += coordinates[index] * stored[first + index];
    if (!coordinates.empty()) means.push_back(rounded(mean));
  };
  for (const size_t time : with_actions ? policy_times_ : population_times_) {
    for (const size_t d : classes_) {
      const size_t first = (time * layout.classes + d) * layout.states * layout.actions;
      for (size_t i = 0; i < (with_actions ? states_.size() : 1); ++i)
        add_row(first + states_[i] * layout.actions);
    }
  }
  Json result{{"axes", axes(with_actions)}, {"values", std::move(values)}};
  if (!coordinates.empty()) result["means"] = std::move(means);
  return result;
}

// Continuous actions show as their means, with the dimensions as the last axis.
Json ThinnedRun::policy() const {
  const size_t dimensions = run_.dimensions();
  if (dimensions == 0) return cube("policy.npy", run_.sizes().policy(), true);
  const Sizes& sizes = run_.sizes();
  const StoredArray stored =
      run_.array("actions.npy", sizes.policy().bytes() / 8 / static_cast<double>(sizes.actions) *
                                    static_cast<double>(dimensions));
  Json result{{"axes", axes(true)}, {"real", true}};
  result["axes"].back() = {{"name", "action"}};
  for (size_t d = 0; d < dimensions; ++d)
    result["axes"].back()["ticks"].push_back(dimensions == 1 ? "action" : fmt::format("action {}", d));
  for (const size_t time : policy_times_) {
    for (const size_t d : classes_) {
      for (size_t i = 0; i < states_.size() * dimensions; ++i)
        result["values"].push_back(rounded(
            stored[((time * sizes.classes + d) * sizes.states + states_[i / dimensions]) * dimensions +
                   i % dimensions]));
    }
  }
  return result;
}
Json ThinnedRun::population() const { return cube("population.npy", run_.sizes().population(), false); }

std::vector<std::string> ThinnedRun::omissions() const {
  const Sizes& sizes = run_.sizes();
  std::vector<std::string> words;
  const auto mention = [&](size_t kept, size_t count, const char* what) {
    if (kept < count) words.push_back(fmt::format("{} of {} {}", kept, count, what));
  };
  mention(policy_times_.size(), sizes.steps(), "time steps");
  mention(classes_.size(), sizes.classes, "classes");
  mention(states_.size(), sizes.states, "states");
  mention(actions_.size(), sizes.actions, "actions");
  return words;
}

}  // namespace gmfg::core
