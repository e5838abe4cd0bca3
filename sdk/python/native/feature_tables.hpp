// The features of a game in Python. The host asks for them pair by pair, and Python gives all pairs at once.
#pragma once

#include <map>
#include <mutex>
#include <utility>

#include "plugin_record.hpp"

namespace gmfg::python {

class FeatureTables {
 public:
  // Set once the game's shape is known.
  size_t states = 0, count = 0;
  uint32_t ignores = 0;

  // As gmfg_features.values. It must be called without the GIL.
  void values(nb::handle bound, const gmfg_batch& batch, int32_t state, int32_t action, double* out) {
    const std::lock_guard lock(mutex_);
    const size_t pair = static_cast<size_t>(action) * states + static_cast<size_t>(state);
    std::fill_n(out, count * batch.count, 0);
    for (size_t lane = 0; lane < batch.count; ++lane) {
      if (!lanes_.contains(key(batch, lane)))
        call([&](gmfg_error* error) { return in_python(error, [&] { ask(bound, batch); }); });
      const auto [table, own] = lanes_.at(key(batch, lane));
      for (auto entry = static_cast<size_t>(table->starts.at(pair));
           std::cmp_less(entry, table->starts.at(pair + 1)); ++entry)
        out[static_cast<size_t>(table->features[entry]) * batch.count + lane] =
            table->values[entry * table->width + own];
    }
  }

 private:
  // For each pair, its features that are not 0: values[entry][width].
  struct Table {
    std::vector<int64_t> starts, features;
    std::vector<double> values;
    size_t width;
  };
  using Key = std::pair<int32_t, double>;  // the time and the label, where they matter

  Key key(const gmfg_batch& batch, size_t lane) const {
    return {(ignores & GMFG_IGNORES_TIME) != 0 ? 0 : batch.time,
            (ignores & GMFG_IGNORES_LABEL) != 0 ? 0 : batch.labels[lane]};
  }

  template <class Number>
  static std::vector<Number> vector_of(nb::handle array) {
    const auto numbers = nb::cast<Array<Number>>(array);
    return {numbers.data(), numbers.data() + numbers.size()};
  }

  void ask(nb::handle bound, const gmfg_batch& batch) {
    const size_t width = (ignores & GMFG_IGNORES_LABEL) != 0 ? 1 : batch.count;
    const nb::object arrays = bound.attr("features")(batch.time, copy_of(batch.labels, width));
    tables_.push_back(
        {vector_of<int64_t>(arrays[0]), vector_of<int64_t>(arrays[1]), vector_of<double>(arrays[2]), width});
    for (size_t lane = 0; lane < width; ++lane) lanes_[key(batch, lane)] = {&tables_.back(), lane};
  }

  std::mutex mutex_;
  std::deque<Table> tables_;
  std::map<Key, std::pair<const Table*, size_t>> lanes_;
};

}  // namespace gmfg::python
