#include "results/arrays.hpp"

#include <bit>
#include <gmfg/formats/npy.hpp>

namespace gmfg::core {
namespace {

static_assert(std::endian::native == std::endian::little, "stored files are little-endian");

template <class Number>
std::string_view bytes_of(std::span<const Number> numbers) {
  return {reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes()};
}

void write_header(const Sink& write, const Shape& shape) {
  std::string header = "{'descr': '<f8', 'fortran_order': False, 'shape': (";
  for (const size_t extent : shape) header += std::to_string(extent) + ", ";
  header += "), }";
  header.append(63 - (10 + header.size()) % 64, ' ') += '\n';  // the numbers start at a multiple of 64
  write(NpyArray::magic);
  const uint16_t version_and_length[] = {1, static_cast<uint16_t>(header.size())};
  write(bytes_of<uint16_t>(version_and_length));
  write(header);
}

}  // namespace

Shape shape_of(const Layout& layout, bool stationary, bool with_actions) {
  Shape shape{layout.classes, layout.states};
  if (!stationary) shape.insert(shape.begin(), static_cast<size_t>(layout.times));
  if (with_actions) shape.push_back(layout.actions);
  return shape;
}

void untile(FieldView field, const std::function<void(Input)>& take) {
  constexpr size_t piece = size_t{1} << 15U;
  const Layout& layout = field.layout();
  Numbers room(piece + layout.actions * layout.states * layout.block_width);
  size_t filled = 0;
  for (int time = 0; time < layout.times; ++time) {
    for (size_t index = 0; index < layout.blocks(); ++index) {
      const auto tile = field.tile(layout.block(index), time);
      for (size_t state = 0; state < tile.states; ++state) {
        for (size_t action = 0; action < tile.actions; ++action) {
          double* out = &room[filled + state * tile.actions + action];
          for (size_t lane = 0; lane < tile.width; ++lane)
            out[lane * tile.states * tile.actions] = tile(state, action, lane);
        }
      }
      filled += tile.size();
      if (filled < piece) continue;
      take({room.data(), filled});
      filled = 0;
    }
  }
  take({room.data(), filled});
}

void write_array(const Sink& write, const Shape& shape, Input numbers) {
  write_header(write, shape);
  write(bytes_of(numbers));
}

void write_field(const Sink& write, const Shape& shape, FieldView field) {
  write_header(write, shape);
  untile(field, [&](Input piece) { write(bytes_of(piece)); });
}

}  // namespace gmfg::core
