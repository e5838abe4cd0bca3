#include "report/pictures.hpp"

#include <fmt/core.h>

#include <map>

#include "report/thinning.hpp"

namespace gmfg::core {
namespace {

constexpr size_t most_numbers = 60'000, most_times = 101;  // in one picture
constexpr size_t most_cells = 20'000, most_crowds = 8, most_states = 12, most_actions = 6;

std::vector<size_t> times_for(const Solution& run, size_t numbers_in_frame) {
  return spread_indices(run.sizes().horizon + 1,
                        std::clamp<size_t>(most_numbers / numbers_in_frame, 2, most_times));
}

Json short_share(double share) { return rounded(std::round(share * 1e6) / 1e6); }

std::string class_name(const Solution& run, size_t label_class) {
  const auto names = run.summary().find("class_names");
  return names == run.summary().end() || names->empty() ? fmt::format("class {}", label_class)
                                                        : names->at(label_class).get<std::string>();
}

}  // namespace

Json floor_plan_of(const Solution& run, std::vector<std::string>& omissions) {
  using Square = std::array<int32_t, 3>;
  const Sizes& sizes = run.sizes();
  const auto of_states = run.summary().value("state_cells", std::vector<Square>());
  if (of_states.size() != sizes.states) return {};
  std::map<Square, size_t> places;
  std::vector<size_t> place_of;
  Json cells = Json::array(), crowds = Json::array();
  for (const Square& square : of_states) {
    const auto [place, is_new] = places.emplace(square, places.size());
    if (is_new) cells.push_back(square);
    place_of.push_back(place->second);
  }
  if (places.size() > most_cells) {
    omissions.push_back(fmt::format("no floor plan, which would have {} squares", places.size()));
    return {};
  }
  const bool by_class = sizes.classes > 1 && sizes.classes <= most_crowds &&
                        4 * (sizes.classes + 1) * places.size() <= most_numbers;
  const std::vector<size_t> times = times_for(run, places.size() * (by_class ? sizes.classes + 1 : 1));
  if (times.size() <= static_cast<size_t>(sizes.horizon))
    omissions.push_back(fmt::format("the floor plan at {} times", times.size()));

  const auto population = run.array("population.npy", sizes.population().bytes() / 8);
  const std::vector<double> edges = run.edges();
  const auto add_crowd = [&](const std::string& name, size_t first, size_t end) {
    Json values = Json::array();
    for (const size_t time : times) {
      std::vector<double> shares(places.size());
      for (size_t d = first; d < end; ++d) {
        const double weight = (edges[d + 1] - edges[d]) / (edges[end] - edges[first]);
        for (size_t state = 0; state < sizes.states; ++state)
          shares[place_of[state]] += weight * population[(time * sizes.classes + d) * sizes.states + state];
      }
      Json& frame = values.emplace_back(Json::array());
      for (const double share : shares) frame.push_back(short_share(share));
    }
    crowds.push_back({{"name", name}, {"values", std::move(values)}});
  };
  add_crowd("everybody", 0, sizes.classes);
  for (size_t d = 0; by_class && d < sizes.classes; ++d) add_crowd(class_name(run, d), d, d + 1);
  return {{"cells", std::move(cells)}, {"times", times}, {"crowds", std::move(crowds)}};
}

Json network_of(const Solution& run, std::vector<std::string>& omissions) {
  if (!run.has("network_drawing.json")) return {};
  const Sizes& sizes = run.sizes();
  const Json drawing = run.json("network_drawing.json");
  const std::vector<size_t> classes = drawing.at("classes");
  if (classes.empty() || std::ranges::max(classes) >= sizes.classes)
    throw BadInput(run.name_of("network_drawing.json") + " is damaged");
  if (const size_t all = drawing.at("all_nodes"); classes.size() < all)
    omissions.push_back(fmt::format("the {} best connected of {} nodes", classes.size(), all));
  if (const size_t all = drawing.at("all_links"); drawing.at("links").size() < all)
    omissions.push_back(fmt::format("the {} strongest of {} links", drawing.at("links").size(), all));

  Json figures = Json::array();
  for (const char* name : {"value", "exploitability"}) {
    Json row = Json::array();
    for (const double number : drawing.value(name, Json::array())) row.push_back(rounded(number));
    if (!row.empty()) figures.push_back({{"name", name}, {"values", Json::array({row})}});
  }
  const std::vector<double> coordinates = run.summary().at("state_coordinates");
  const auto states = spread_indices(sizes.states, most_states),
             actions = spread_indices(sizes.actions, most_actions);
  const std::vector<size_t> times = times_for(run, classes.size() * (states.size() + actions.size() + 1));
  const auto population = run.array("population.npy", sizes.population().bytes() / 8),
             policy = run.array("policy.npy", sizes.policy().bytes() / 8);
  // The mean over each node's population of of(entry of the state, state), for the first `frames` times.
  const auto add_figure = [&](const std::string& name, size_t frames, const auto& of) {
    Json values = Json::array();
    for (const size_t time : std::span(times).first(frames)) {
      Json& row = values.emplace_back(Json::array());
      for (const size_t d : classes) {
        double mean = 0;
        for (size_t state = 0, entry = (time * sizes.classes + d) * sizes.states; state < sizes.states;
             ++state, ++entry)
          mean += population[entry] * of(entry, state);
        row.push_back(short_share(mean));
      }
    }
    figures.push_back({{"name", name}, {"values", std::move(values)}});
  };
  const auto name_of = [&](const char* key, size_t index) {
    return run.summary().at(key).at(index).get<std::string>();
  };
  if (coordinates.size() == sizes.states)
    add_figure("mean state", times.size(),
               [&](size_t /*entry*/, size_t state) { return coordinates[state]; });
  for (const size_t shown : states)
    add_figure("share: " + name_of("state_names", shown), times.size(),
               [=](size_t /*entry*/, size_t state) { return state == shown ? 1 : 0; });
  for (const size_t action : actions) {
    add_figure("action: " + name_of("action_names", action), std::max<size_t>(times.size() - 1, 1),
               [&](size_t entry, size_t /*state*/) { return policy[entry * sizes.actions + action]; });
  }

  Json network{{"ids", drawing.at("ids")},
               {"links", drawing.at("links")},
               {"times", times},
               {"figures", std::move(figures)}};
  if (sizes.classes < drawing.at("all_nodes")) {
    for (const size_t d : classes) network["groups"].push_back(class_name(run, d));
  }
  return network;
}

}  // namespace gmfg::core
