// The types in which a policy operator is written. An operator is a struct with the const (or static) member
//
//   void apply(Row<const double> q, Row<double> probabilities[, int64_t iteration])
//
// which maps the action values of one state to a distribution. To see many states at once, take
// Columns<const double> and Columns<double> instead.
#pragma once

#include <cstddef>

namespace gmfg {

// One number for each action.
template <class Number>
class Row {
 public:
  Row(Number* first, int size, size_t stride) : first_(first), size_(size), stride_(stride) {}
  int size() const { return size_; }
  Number& operator[](int action) const { return first_[static_cast<size_t>(action) * stride_]; }

  // The first action with the greatest value.
  int best() const {
    int chosen = 0;
    for (int action = 1; action < size_; ++action)
      chosen = (*this)[action] > (*this)[chosen] ? action : chosen;
    return chosen;
  }

 private:
  Number* first_;
  int size_;
  size_t stride_;
};

// The array [actions][count].
template <class Number>
struct Columns {
  Number* data;
  size_t actions, count;

  Row<Number> operator[](size_t column) const { return {data + column, static_cast<int>(actions), count}; }
};

}  // namespace gmfg
