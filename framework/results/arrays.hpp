// Writing arrays as NumPy's .npy files: float64 in C order.
#pragma once

#include <functional>
#include <gmfg/field.hpp>
#include <gmfg/graphon.hpp>

#include "support/files.hpp"

namespace gmfg::core {

using Shape = std::vector<size_t>;

// [times, classes, states, actions], less the time axis if stationary and the actions of a population.
Shape shape_of(const Layout& layout, bool stationary, bool with_actions);
// Hands over the field in that order, piece by piece.
void untile(FieldView field, const std::function<void(Input)>& take);

void write_array(const Sink& write, const Shape& shape, Input numbers);
void write_field(const Sink& write, const Shape& shape, FieldView field);

}  // namespace gmfg::core
