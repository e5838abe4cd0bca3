#include "results/stored_run.hpp"

#include <fmt/core.h>

#include "engine/distribution.hpp"
#include "support/memory.hpp"

namespace gmfg::core {
namespace {

NpyArray parse_array(const MappedFile& file, const fs::path& path) {
  try {
    return NpyArray(file.bytes());
  } catch (const BadInput& fault) {
    throw BadInput(path.string() + " is damaged: " + fault.what());
  }
}

Json read_summary(const fs::path& folder) {
  if (std::error_code fault; !fs::exists(folder / "summary.json", fault))
    throw BadInput("there is no finished run in " + folder.string() + ": it has no summary.json");
  return read_json(folder / "summary.json");
}

std::string in_words(const Sizes& sizes) {
  return fmt::format("horizon {}, {} states and {} actions",
                     sizes.stationary() ? "stationary" : std::to_string(sizes.horizon), sizes.states,
                     sizes.actions);
}

}  // namespace

StoredArray::StoredArray(const fs::path& path) : file_(path), array_(parse_array(file_, path)) {}

std::vector<Overlap> overlaps(Input first_edges, Input second_edges) {
  std::vector<Overlap> shared;
  for (size_t i = 0, j = 0; i + 1 < first_edges.size() && j + 1 < second_edges.size();) {
    const double end = std::min(first_edges[i + 1], second_edges[j + 1]);
    const double width = end - std::max(first_edges[i], second_edges[j]);
    if (width > 1e-14) shared.push_back({i, j, width});
    ++(first_edges[i + 1] == end ? i : j);
  }
  return shared;
}

StoredRun::StoredRun(const fs::path& folder) : StoredRun(folder, read_summary(folder)) {}

StoredRun::StoredRun(fs::path folder, Json summary)
    : folder_(std::move(folder)), summary_(std::move(summary)) {
  const std::string name = (folder_ / "summary.json").string();
  try {
    if (const int version = summary_.at("format_version"); version > result_format_version) {
      throw BadInput(fmt::format("{} has format version {}, and this gmfg reads up to version {}", name,
                                 version, result_format_version));
    }
    sizes_.horizon =
        summary_.at("horizon") == "stationary" ? GMFG_STATIONARY : summary_.at("horizon").get<int>();
    sizes_.classes = summary_.at("classes");
    sizes_.states = summary_.at("state_names").size();
    sizes_.actions = summary_.at("action_names").size();
    sizes_.block_width = 1;  // a class is then one contiguous tile
  } catch (const Json::exception& fault) {
    throw BadInput(name + " is damaged: " + fault.what());
  }
  if (sizes_.horizon < 0 || sizes_.horizon == INT32_MAX || sizes_.classes == 0 || sizes_.states == 0 ||
      sizes_.actions == 0) {
    throw BadInput(name + " is damaged: its sizes are impossible");
  }
}

void StoredRun::require_fit(const Sizes& other) const {
  if (in_words(other) != in_words(sizes_))
    throw BadInput("the run in " + folder_.string() + " has " + in_words(sizes_) + ", but this one has " +
                   in_words(other));
}

std::unique_ptr<StoredArray> StoredRun::array(const std::string& name, double entries) const {
  auto opened = std::make_unique<StoredArray>(folder_ / name);
  if (static_cast<double>((*opened)->size()) != entries)
    throw BadInput((folder_ / name).string() + " is damaged: its size does not match summary.json");
  return opened;
}

Field StoredRun::field(const std::string& name, const Layout& layout, bool over_actions) const {
  const auto stored = array(name, layout.bytes() / 8);
  require_memory(layout.bytes(), (folder_ / name).string());
  Field result(layout);
  size_t index = 0;
  for (int time = 0; time < layout.times; ++time) {
    for (size_t d = 0; d < layout.classes; ++d) {
      const Tile<double> tile = result.span().of_class(time, d);
      for (size_t state = 0; state < layout.states; ++state) {
        for (size_t action = 0; action < layout.actions; ++action)
          tile(state, action, 0) = (**stored)[index++];
      }
      for (size_t state = 0; state < (over_actions ? layout.states : 1); ++state) {
        const auto fault = over_actions
                               ? distribution_fault(&tile[state], layout.actions, layout.states, "action")
                               : distribution_fault(tile.data, layout.states, 1, "state");
        if (fault)
          throw BadInput(fmt::format("{} is damaged at time {}, class {}: {}", (folder_ / name).string(),
                                     time, d, *fault));
      }
    }
  }
  return result;
}

Field StoredRun::policy() const { return field("policy.npy", sizes_.policy(), true); }
Field StoredRun::population() const { return field("population.npy", sizes_.population(), false); }

std::vector<double> StoredRun::edges() const {
  const auto stored = array("edges.npy", static_cast<double>(sizes_.classes) + 1);
  std::vector<double> edges(sizes_.classes + 1);
  bool rising = true;
  for (size_t i = 0; i < edges.size(); ++i) {
    edges[i] = (**stored)[i];
    rising = rising && (i == 0 ? edges[i] == 0 : edges[i] > edges[i - 1]);
  }
  if (!rising || edges.back() != 1)
    throw BadInput((folder_ / "edges.npy").string() + " is damaged: it must rise from 0 to 1");
  return edges;
}

std::vector<double> StoredRun::class_values() const {
  std::vector<double> values;
  if (!fs::exists(folder_ / "values.npy")) return values;
  const auto stored = array("values.npy", static_cast<double>(sizes_.classes));
  values.resize(sizes_.classes);
  for (size_t d = 0; d < values.size(); ++d) values[d] = (**stored)[d];
  return values;
}

bool StoredRun::has_equal_classes() const {
  const std::vector<double> stored = edges();
  for (size_t i = 0; i < stored.size(); ++i) {
    if (stored[i] != static_cast<double>(i) / static_cast<double>(sizes_.classes)) return false;
  }
  return true;
}

void StoredRun::resample(Input new_edges, FieldSpan<double> policy, FieldSpan<double> population) const {
  const auto shared = overlaps(new_edges, edges());
  const auto fill = [&](const Field& source, FieldSpan<double> target) {
    std::ranges::fill(target, 0);
    for (int time = 0; time < target.layout().times; ++time) {
      for (const Overlap& overlap : shared) {
        const double share = overlap.width / (new_edges[overlap.first + 1] - new_edges[overlap.first]);
        const auto from = source.view().of_class(time, overlap.second);
        const auto to = target.of_class(time, overlap.first);
        for (size_t row = 0; row < from.size(); ++row) to[row * to.width] += share * from[row];
      }
    }
  };
  fill(this->policy(), policy);
  fill(this->population(), population);
}

}  // namespace gmfg::core
