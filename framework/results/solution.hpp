// The results of a run and its inputs: fresh from a solver, or from a result folder. Copies share their
// memory.
#pragma once

#include <gmfg/field.hpp>
#include <gmfg/graphon.hpp>

#include "results/arrays.hpp"
#include "results/history.hpp"
#include "support/json.hpp"
#include "yaml/node.hpp"

namespace gmfg::core {

constexpr int result_format_version = 1;

// The labels that a class of one partition shares with a class of another.
struct Overlap {
  size_t first, second;
  double width;
};
std::vector<Overlap> overlaps(Input first_edges, Input second_edges);

class Solution {
 public:
  using Arrays = std::map<std::string, StoredArray>;  // by the names of their files

  Solution(Json summary, Arrays arrays, Files texts, const Node& configuration);
  // These throw BadInput for what is unfinished, damaged or from a later release. `name` stands for the
  // folder in messages.
  Solution(Files files, std::string name);
  explicit Solution(const InputFile& run) : Solution(run.members(), run.name()) {}
  // The first maps the files. The second copies and checks them, so it stays whole whatever becomes of the
  // folder.
  static Solution open(const fs::path& folder);
  static Solution load(const fs::path& folder);

  // For messages.
  std::string name_of(const std::string& file) const { return name_ + "/" + file; }
  const Json& summary() const { return summary_; }
  // Where it was read or saved; empty if nowhere.
  const fs::path& folder() const { return folder_; }
  void set_folder(fs::path folder) { folder_ = std::move(folder); }
  const Sizes& sizes() const { return sizes_; }
  // Fails unless the horizon, states and actions agree. The classes may differ.
  void require_fit(const Sizes& other, size_t their_dimensions) const;
  // Of its actions; 0 if they are finite. Otherwise the actions of its sizes are the slots.
  size_t dimensions() const { return summary_.value("action_dimensions", size_t{0}); }

  bool has(const std::string& file) const { return arrays_.contains(file) || files_.contains(file); }
  const Bytes& text(const std::string& file) const;
  Json json(const std::string& file) const { return parse_json(text(file).view, name_of(file)); }
  void set_text(const std::string& file, std::string text) { files_[file] = owned_bytes(std::move(text)); }
  StoredArray array(const std::string& file) const;
  // It must have this many entries.
  StoredArray array(const std::string& file, double entries) const;

  // With every default filled in, and with its inputs.
  Node configuration() const;
  // What a later run needs to start from it, or to compare with it. That leaves out its own inputs.
  std::shared_ptr<const InputFile> as_input(std::string name) const;
  // Everything as files, for another process.
  Files packed() const;

  std::vector<HistoryRow> history() const {
    return parse_history(text("history.csv").view, name_of("history.csv"));
  }
  Field policy() const;
  Field population() const;
  // See Mixture.
  Field points() const;
  std::vector<double> edges() const;
  // Empty if its game had no model.
  std::vector<double> class_values() const;
  bool has_equal_classes() const;
  // Each class of the fields gets the mean of the stored classes that it overlaps.
  void resample(Input new_edges, FieldSpan<double> policy, FieldSpan<double> population) const;

 private:
  Field field(const std::string& name, const Layout& layout, bool over_actions) const;

  void read_sizes();
  static Files files_in(const fs::path& folder, Bytes (*read)(const fs::path&));

  std::string name_;
  fs::path folder_;
  Arrays arrays_;
  Files files_;
  InputFiles inputs_;
  Json summary_;
  Sizes sizes_{};
};

}  // namespace gmfg::core
