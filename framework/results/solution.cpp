#include "results/solution.hpp"

#include <fmt/core.h>

#include "config/inputs.hpp"
#include "game/distribution.hpp"
#include "results/folder.hpp"
#include "support/memory.hpp"
#include "yaml/yaml.hpp"

namespace gmfg::core {
namespace {

std::string in_words(const Sizes& sizes, size_t dimensions) {
  return fmt::format("horizon {}, {} states and {}",
                     sizes.stationary() ? "stationary" : std::to_string(sizes.horizon), sizes.states,
                     dimensions == 0 ? fmt::format("{} actions", sizes.actions)
                                     : fmt::format("continuous actions of dimension {}", dimensions));
}

}  // namespace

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

Solution::Solution(Json summary, Arrays arrays, Files texts, const Node& configuration)
    : name_("the result"),
      arrays_(std::move(arrays)),
      files_(std::move(texts)),
      inputs_(inputs_of(configuration)),
      summary_(std::move(summary)) {
  set_text("summary.json", json_text(summary_, 2) + "\n");
  set_text("config.yaml", yaml_document(configuration));
  read_sizes();
}

Solution::Solution(Files files, std::string name)
    : name_(std::move(name)),
      files_(std::move(files)),
      inputs_(inputs_among(files_)),
      summary_(json("summary.json")) {
  std::erase_if(files_, [](const auto& file) { return file.first.starts_with("inputs/"); });
  read_sizes();
}

Files Solution::files_in(const fs::path& folder, Bytes (*read)(const fs::path&)) {
  std::error_code fault;
  if (!fs::exists(folder / "summary.json", fault))
    throw BadInput("there is no finished run in " + folder.string() + ": it has no summary.json");
  Files files;
  for (const char* file : solution_files()) {
    if (fs::is_regular_file(folder / file, fault)) files[file] = read(folder / file);
  }
  if (files.contains("classes.csv") && !files["classes.csv"].view.starts_with(classes_header))
    files.erase("classes.csv");
  return files;
}

Solution Solution::open(const fs::path& folder) {
  Solution run(files_in(folder, mapped_bytes), folder.string());
  run.folder_ = folder;
  return run;
}

Solution Solution::load(const fs::path& folder) {
  Solution run(files_in(folder, copied_bytes), folder.string());
  run.folder_ = fs::absolute(folder);
  run.policy();
  run.population();
  run.edges();
  run.class_values();
  run.history();
  try {
    Node root = run.configuration();
    find_stored_inputs(root, false);
    run.inputs_ = inputs_of(root);
  } catch (const BadInput&) {  // NOLINT(bugprone-empty-catch): the arrays still serve, and whatever needs the
                               // configuration will say so
  }
  return run;
}

void Solution::read_sizes() {
  const std::string name = name_of("summary.json");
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
    if (dimensions() > GMFG_MOST_DIMENSIONS) sizes_.actions = 0;
    sizes_.block_width = 1;  // a class is then one contiguous tile
  } catch (const Json::exception& fault) {
    throw BadInput(name + " is damaged: " + fault.what());
  }
  if (sizes_.horizon < 0 || sizes_.horizon == INT32_MAX || sizes_.classes == 0 || sizes_.states == 0 ||
      sizes_.actions == 0) {
    throw BadInput(name + " is damaged: its sizes are impossible");
  }
}

void Solution::require_fit(const Sizes& other, size_t their_dimensions) const {
  if (in_words(other, their_dimensions) != in_words(sizes_, dimensions()))
    throw BadInput("the run in " + name_ + " has " + in_words(sizes_, dimensions()) + ", but this one has " +
                   in_words(other, their_dimensions));
}

const Bytes& Solution::text(const std::string& file) const {
  if (!files_.contains(file)) throw BadInput("cannot read " + name_of(file) + ": there is no such file");
  return files_.at(file);
}

StoredArray Solution::array(const std::string& file) const {
  return arrays_.contains(file) ? arrays_.at(file) : array_in(text(file), name_of(file));
}

StoredArray Solution::array(const std::string& file, double entries) const {
  StoredArray found = array(file);
  if (static_cast<double>(found.size()) != entries)
    throw BadInput(name_of(file) + " is damaged: its size does not match summary.json");
  return found;
}

// A run that a search found starts from itself.
Node Solution::configuration() const {
  Node root = parse_yaml(text("config.yaml").view,
                         {name_of("config.yaml"), folder_.empty() ? folder_ : fs::absolute(folder_)});
  attach_inputs(root, inputs_);
  if (Node* start = root.find("start_from"); start != nullptr && start->text == ".")
    start->input = as_input(name_);
  return root;
}

std::shared_ptr<const InputFile> Solution::as_input(std::string name) const {
  Files members;
  for (const char* file : InputFile::run_members)
    if (file != std::string_view("points.npy") || dimensions() > 0)
      members[file] = arrays_.contains(file) ? npy_file(arrays_.at(file)) : text(file);
  return std::make_shared<InputFile>(std::move(name), std::move(members));
}

Files Solution::packed() const {
  Node root = configuration();
  find_stored_inputs(root, true);
  Files files = packed_configuration(std::move(root));
  files.insert(files_.begin(), files_.end());
  for (const auto& [file, array] : arrays_) files[file] = npy_file(array);
  return files;
}

Field Solution::field(const std::string& name, const Layout& layout, bool over_actions) const {
  const auto stored = array(name, layout.bytes() / 8);
  require_memory(layout.bytes(), name_of(name));
  Field result(layout);
  size_t index = 0;
  for (int time = 0; time < layout.times; ++time) {
    for (size_t d = 0; d < layout.classes; ++d) {
      const Tile<double> tile = result.span().of_class(time, d);
      for (size_t state = 0; state < layout.states; ++state) {
        for (size_t action = 0; action < layout.actions; ++action) tile(state, action, 0) = stored[index++];
      }
      for (size_t state = 0; state < (over_actions ? layout.states : 1); ++state) {
        const auto fault = over_actions
                               ? distribution_fault(&tile[state], layout.actions, layout.states, "action")
                               : distribution_fault(tile.data, layout.states, 1, "state");
        if (fault)
          throw BadInput(
              fmt::format("{} is damaged at time {}, class {}: {}", name_of(name), time, d, *fault));
      }
    }
  }
  return result;
}

Field Solution::policy() const { return field("policy.npy", sizes_.policy(), true); }
Field Solution::population() const { return field("population.npy", sizes_.population(), false); }

Field Solution::points() const {
  Layout layout = sizes_.policy();
  layout.actions *= dimensions();
  const StoredArray stored = array("points.npy", layout.bytes() / 8);
  if (!kernels().all_finite(stored.numbers.data(), stored.size()))
    throw BadInput(name_of("points.npy") + " is damaged: an action is not finite");
  Field points(layout);
  for (size_t index = 0, slice = layout.states * layout.actions; index < stored.size(); ++index)
    points[index / slice * slice + index % layout.actions * layout.states + index % slice / layout.actions] =
        stored[index];
  return points;
}

std::vector<double> Solution::edges() const {
  const auto stored = array("edges.npy", static_cast<double>(sizes_.classes) + 1);
  std::vector<double> edges(sizes_.classes + 1);
  bool rising = true;
  for (size_t i = 0; i < edges.size(); ++i) {
    edges[i] = stored[i];
    rising = rising && (i == 0 ? edges[i] == 0 : edges[i] > edges[i - 1]);
  }
  if (!rising || edges.back() != 1)
    throw BadInput(name_of("edges.npy") + " is damaged: it must rise from 0 to 1");
  return edges;
}

std::vector<double> Solution::class_values() const {
  std::vector<double> values;
  if (!has("values.npy")) return values;
  const auto stored = array("values.npy", static_cast<double>(sizes_.classes));
  values.resize(sizes_.classes);
  for (size_t d = 0; d < values.size(); ++d) values[d] = stored[d];
  return values;
}

bool Solution::has_equal_classes() const {
  const std::vector<double> stored = edges();
  for (size_t i = 0; i < stored.size(); ++i) {
    if (stored[i] != static_cast<double>(i) / static_cast<double>(sizes_.classes)) return false;
  }
  return true;
}

void Solution::resample(Input new_edges, FieldSpan<double> policy, FieldSpan<double> population) const {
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
