// The arrays of a result: float64 in C order, and NumPy's .npy files.
#pragma once

#include <gmfg/field.hpp>
#include <gmfg/graphon.hpp>
#include "support/input_file.hpp"

namespace gmfg::core {

using Shape = std::vector<size_t>;

// [times, classes, states, actions], less the time axis if stationary and the actions of a population.
Shape shape_of(const Layout& layout, bool stationary, bool with_actions);
// Such as "[50, 20, 2]".
std::string shape_in_words(const Shape& shape);

struct StoredArray {
  Shape shape;
  Input numbers;
  std::shared_ptr<const void> owner;

  size_t size() const { return numbers.size(); }
  double operator[](size_t index) const { return numbers[index]; }
};

StoredArray array_of(Shape shape, Input numbers);
// In the field's own memory.
StoredArray array_of(Field field, bool stationary, bool with_actions);
// In the file's own memory, if it holds such an array. Throws BadInput, with that name, if it is damaged.
StoredArray array_in(const Bytes& file, const std::string& name);

void write_array(const Sink& write, const StoredArray& array);
Bytes npy_file(const StoredArray& array);

}  // namespace gmfg::core
