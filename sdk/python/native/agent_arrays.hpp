// A list of agents as arrays for a game in Python, and the way back for the arrays that it gives.
//
// A search tries several actions in a row for one state. Those become an axis of their own, so NumPy computes
// once what does not depend on the action.
#pragma once

#include <cstring>
#include "plugin_record.hpp"

namespace gmfg::python {

class AgentArrays {
 public:
  AgentArrays(const gmfg_batch& batch, const gmfg_entries& entries)
      : entries_(entries), has_lanes_(batch.count > 1) {
    const auto same = [&](size_t first, size_t second) {
      return entries.states[first] == entries.states[second] && entries.lanes[first] == entries.lanes[second];
    };
    while (entries.actions != nullptr && tries_ < entries.count && same(0, tries_)) ++tries_;
    bool even = entries.count % tries_ == 0;
    for (size_t first = 0; first < entries.count && even && tries_ > 1; first += tries_) {
      for (size_t entry = first + 1; entry < first + tries_; ++entry) even = even && same(first, entry);
    }
    if (!even) tries_ = 1;
    places_ = entries.count / tries_;
  }

  // The lanes [places], the states [places], and the actions [dimensions][tries][places], as bytes.
  nb::tuple arguments(size_t dimensions) const {
    std::vector<int64_t> lanes(has_lanes_ ? places_ : 0), states(places_);
    std::vector<double> actions(entries_.actions != nullptr ? dimensions * entries_.count : 0);
    for (size_t place = 0; place < places_; ++place) states[place] = entries_.states[place * tries_];
    for (size_t place = 0; place < lanes.size(); ++place) lanes[place] = entries_.lanes[place * tries_];
    for (size_t row = 0; row * places_ < actions.size(); ++row) {
      const double* first = entries_.actions + row % tries_ * dimensions + row / tries_;
      for (size_t place = 0; place < places_; ++place)
        actions[row * places_ + place] = first[place * tries_ * dimensions];
    }
    return nb::make_tuple(copy_of(lanes.data(), lanes.size()), copy_of(states.data(), places_),
                          copy_of(actions.data(), actions.size()));
  }

  // Writes out[agent][array] for a list of arrays. They hold doubles, or for states integers of 64 bits, and
  // broadcast to the arguments.
  template <class Number>
  void gather(nb::handle arrays, Number* out) const {
    const size_t count = nb::len(arrays);
    for (size_t index = 0; index < count; ++index) {
      Py_buffer view;
      if (PyObject_GetBuffer(nb::object(arrays[index]).ptr(), &view, PyBUF_STRIDED_RO) != 0)
        throw nb::python_error();
      const auto stride = [&](int from_end) {
        const int axis = view.ndim - from_end - (has_lanes_ ? 0 : 1);
        return axis >= 0 && view.shape[axis] > 1 ? view.strides[axis] : 0;
      };
      const Py_ssize_t step = stride(1), next_try = stride(2);
      for (size_t attempt = 0, gap = tries_ * count; attempt < tries_; ++attempt) {
        const char* from = static_cast<const char*>(view.buf) + static_cast<Py_ssize_t>(attempt) * next_try;
        for (size_t to = attempt * count + index, end = to + places_ * gap; to < end; to += gap, from += step)
          out[to] = read<Number>(from);
      }
      PyBuffer_Release(&view);
    }
  }

 private:
  template <class Number>
  static Number read(const char* bytes) {
    std::conditional_t<std::is_integral_v<Number>, int64_t, double> number = 0;
    std::memcpy(&number, bytes, sizeof number);
    if constexpr (std::is_integral_v<Number>) number = std::clamp<int64_t>(number, INT32_MIN, INT32_MAX);
    return static_cast<Number>(number);
  }

  const gmfg_entries& entries_;
  bool has_lanes_;
  size_t tries_ = 1, places_;
};

}  // namespace gmfg::python
