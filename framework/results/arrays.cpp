#include "results/arrays.hpp"

#include <bit>
#include <gmfg/formats/npy.hpp>
#include "support/words.hpp"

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

std::string shape_in_words(const Shape& shape) {
  std::vector<std::string> extents;
  for (const size_t extent : shape) extents.push_back(std::to_string(extent));
  return "[" + join(extents, ", ") + "]";
}

StoredArray array_of(Shape shape, Input numbers) {
  const auto copy = std::make_shared<const Numbers>(numbers.begin(), numbers.end());
  return {std::move(shape), *copy, copy};
}

// A tile takes the same stretch of memory in both orders.
StoredArray array_of(Field field, bool stationary, bool with_actions) {
  const auto own = std::make_shared<Field>(std::move(field));
  const Layout& layout = own->layout();
  Numbers copy;
  for (int time = 0; time < layout.times; ++time) {
    for (size_t index = 0; index < layout.blocks(); ++index) {
      const Tile<double> tile = own->tile(layout.block(index), time);
      copy.assign(tile.begin(), tile.end());
      const double* from = copy.data();
      for (size_t action = 0; action < tile.actions; ++action) {
        for (size_t state = 0; state < tile.states; ++state) {
          for (size_t lane = 0; lane < tile.width; ++lane)
            tile[(lane * tile.states + state) * tile.actions + action] = *from++;
        }
      }
    }
  }
  return {shape_of(layout, stationary, with_actions), {own->data(), own->size()}, own};
}

StoredArray array_in(const Bytes& file, const std::string& name) try {
  const NpyArray array(file.view);
  const size_t start = file.view.find('\n', file.view.find("'shape'")) + 1;
  const char* first = file.view.data() + start;
  if (file.view.substr(0, start).find("'descr': '<f8', 'fortran_order': False") != std::string_view::npos &&
      start + array.size() * sizeof(double) == file.view.size() &&
      reinterpret_cast<uintptr_t>(first) % alignof(double) == 0)
    return {array.shape(), {reinterpret_cast<const double*>(first), array.size()}, file.owner};
  const auto numbers = std::make_shared<Numbers>(array.size());
  for (size_t index = 0; index < array.size(); ++index) (*numbers)[index] = array[index];
  return {array.shape(), *numbers, numbers};
} catch (const BadInput& fault) {
  throw BadInput(name + " is damaged: " + fault.what());
}

void write_array(const Sink& write, const StoredArray& array) {
  write_header(write, array.shape);
  write(bytes_of(array.numbers));
}

Bytes npy_file(const StoredArray& array) {
  std::string file;
  write_array([&](std::string_view piece) { file += piece; }, array);
  return owned_bytes(std::move(file));
}

}  // namespace gmfg::core
