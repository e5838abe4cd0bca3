// A sparse matrix with a value for each lane, built entry by entry.
#pragma once

#include <gmfg/field.hpp>
#include <gmfg/graphon.hpp>

#include "simd/kernels.hpp"

namespace gmfg::core {

class LaneMatrix {
 public:
  void clear() {
    rows_.clear();
    columns_.clear();
    values_.clear();
  }
  bool empty() const { return rows_.empty(); }
  // An entry that is zero in all lanes is left out.
  void add(size_t row, int32_t column, Input lanes) {
    if (std::ranges::all_of(lanes, [](double value) { return value == 0; })) return;
    rows_.push_back(static_cast<int32_t>(row));
    columns_.push_back(column);
    values_.insert(values_.end(), lanes.begin(), lanes.end());
  }
  // Becomes a copy of some of the other's lanes.
  void copy_some_lanes(const LaneMatrix& other, size_t lanes, size_t first, size_t width) {
    clear();
    for (size_t entry = 0; entry < other.rows_.size(); ++entry)
      add(other.rows_[entry], other.columns_[entry], {&other.values_[entry * lanes + first], width});
  }
  LaneEntries entries() const { return {rows_.size(), rows_.data(), columns_.data(), values_.data()}; }
  // out += this times the features of a batch.
  void add_product(const gmfg_batch& in, double* out) const {
    if (!empty()) kernels().add_entries(entries(), in.count, in.neighbourhood, in.stride, out);
  }
  // out += the transpose times `in`, both as [rows][width].
  void add_transposed(const double* in, size_t width, double* out) const {
    if (!empty())
      kernels().add_entries({rows_.size(), columns_.data(), rows_.data(), values_.data()}, width, in, width,
                            out);
  }

 private:
  std::vector<int32_t> rows_, columns_;
  Numbers values_;
};

}  // namespace gmfg::core
