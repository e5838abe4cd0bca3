// A finished result folder, opened for reading.
#pragma once

#include <gmfg/field.hpp>
#include <gmfg/formats/npy.hpp>
#include <gmfg/graphon.hpp>

#include "support/json.hpp"

namespace gmfg::core {

constexpr int result_format_version = 1;

class StoredArray {
 public:
  explicit StoredArray(const fs::path& path);
  const NpyArray& operator*() const { return array_; }
  const NpyArray* operator->() const { return &array_; }

 private:
  MappedFile file_;
  NpyArray array_;
};

// The labels that a class of one partition shares with a class of another.
struct Overlap {
  size_t first, second;
  double width;
};
std::vector<Overlap> overlaps(Input first_edges, Input second_edges);

class StoredRun {
 public:
  // Throws BadInput for a folder that is unfinished, damaged or from a later release.
  explicit StoredRun(const fs::path& folder);
  // For a folder whose summary is not yet written.
  StoredRun(fs::path folder, Json summary);

  const fs::path& folder() const { return folder_; }
  const Json& summary() const { return summary_; }
  const Sizes& sizes() const { return sizes_; }
  // Fails unless the horizon, states and actions agree. The classes may differ.
  void require_fit(const Sizes& other) const;

  // The array of that name, which must have this many entries.
  std::unique_ptr<StoredArray> array(const std::string& name, double entries) const;
  Field policy() const;
  Field population() const;
  std::vector<double> edges() const;
  // Empty if its game had no model.
  std::vector<double> class_values() const;
  bool has_equal_classes() const;
  // Each class of the fields gets the mean of the stored classes that it overlaps.
  void resample(Input new_edges, FieldSpan<double> policy, FieldSpan<double> population) const;

 private:
  Field field(const std::string& name, const Layout& layout, bool over_actions) const;

  fs::path folder_;
  Json summary_;
  Sizes sizes_{};
};

}  // namespace gmfg::core
