#include "results/outputs.hpp"

#include <charconv>
#include "support/words.hpp"

namespace gmfg::core {

namespace {

// A state without a name of its own goes by its number or its place.
bool is_number(const std::string& name) {
  double number = 0;
  return std::from_chars(name.data(), name.data() + name.size(), number).ptr == name.data() + name.size();
}

// Of an array [time][class][item].
std::vector<double> mean_by_time(const StoredArray& array, const std::vector<double>& edges, size_t items,
                                 size_t item) {
  const size_t classes = edges.size() - 1;
  std::vector<double> means(array.size() / classes / items);
  for (size_t row = 0; row < means.size() * classes; ++row)
    means[row / classes] += (edges[row % classes + 1] - edges[row % classes]) * array[row * items + item];
  if (std::isnan(means.back())) means.pop_back();
  return means;
}

}  // namespace

std::vector<MeanOutput> mean_outputs(const Solution& run) {
  const Sizes& sizes = run.sizes();
  const std::vector<double> edges = run.edges();
  const auto own = run.summary().value("output_names", std::vector<std::string>());
  const double rows = (sizes.horizon + 1.0) * static_cast<double>(sizes.classes);
  std::vector<MeanOutput> outputs;
  std::map<std::string, size_t> places{{"value", 0}, {"time", 0}};
  for (size_t which = 0; which < own.size(); ++which) {
    outputs.push_back({own[which],
                       mean_by_time(run.array("outputs.npy", rows * static_cast<double>(own.size())), edges,
                                    own.size(), which),
                       true});
    places[own[which]] = 0;
  }
  const StoredArray population = run.array("population.npy", rows * static_cast<double>(sizes.states));
  for (size_t state = 0; state < sizes.states; ++state) {
    const std::string name = run.summary()["state_names"][state];
    if (is_number(name)) continue;
    const size_t place =
        places.try_emplace(name, outputs.size() + 1).first->second;  // from 1; states may share a name
    if (place > outputs.size()) outputs.push_back({name, std::vector<double>(sizes.horizon + 1), false});
    if (place > 0)
      std::ranges::transform(outputs[place - 1].by_time, mean_by_time(population, edges, sizes.states, state),
                             outputs[place - 1].by_time.begin(), std::plus());
  }
  if (const Json value = run.summary().value("value", Json()); value.is_number())
    outputs.push_back({"value", {value.get<double>()}, false});
  return outputs;
}

std::string outputs_csv(const Solution& run) {
  const std::vector<MeanOutput> outputs = mean_outputs(run);
  std::string text = "time";
  for (const MeanOutput& output : outputs) text += "," + text_cell(output.name);
  for (size_t time = 0; std::cmp_less_equal(time, run.sizes().horizon); ++time) {
    text += "\n" + (run.sizes().stationary() ? "stationary" : std::to_string(time));
    for (const MeanOutput& output : outputs)
      text += "," + (time < output.by_time.size() ? number_cell(output.by_time[time]) : "");
  }
  return text + "\n";
}

}  // namespace gmfg::core
