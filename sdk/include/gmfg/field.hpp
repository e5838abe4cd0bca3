// The arrays of a run, in the tiled layout that abi.h defines under gmfg_sizes.
#pragma once

#include <gmfg/abi.h>

#include <algorithm>
#include <new>
#include <span>
#include <type_traits>
#include <vector>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace gmfg {

// Aligns to cache lines, and large arrays to huge pages, which spare page faults and TLB misses.
template <class T>
struct AlignedAllocator {
  using value_type = T;
  static constexpr size_t huge_page = size_t{1} << 21U;

  AlignedAllocator() = default;
  template <class Other>
  explicit AlignedAllocator(const AlignedAllocator<Other>& /*other*/) {}
  bool operator==(const AlignedAllocator&) const = default;

  static std::align_val_t alignment(size_t count) {
    return std::align_val_t{count * sizeof(T) >= huge_page ? huge_page : 64};
  }
  T* allocate(size_t count) {
    void* memory = ::operator new(count * sizeof(T), alignment(count));
#if defined(MADV_HUGEPAGE)
    if (count * sizeof(T) >= huge_page) madvise(memory, count * sizeof(T), MADV_HUGEPAGE);
#endif
    return static_cast<T*>(memory);
  }
  void deallocate(T* memory, size_t count) { ::operator delete(memory, alignment(count)); }
};

template <class T>
using Aligned = std::vector<T, AlignedAllocator<T>>;
using Numbers = Aligned<double>;

// Consecutive label classes, which are the SIMD lanes of a tile.
struct Block {
  size_t index, first, width;
};

// The extent of a field: `times` x `actions` x `states` numbers for each class. A population has 1 action.
struct Layout {
  int times = 0;
  size_t actions = 0, states = 0, classes = 0, block_width = 1;

  size_t size() const { return static_cast<size_t>(times) * actions * states * classes; }
  // A double, because an estimate must not overflow.
  double bytes() const {
    return 8.0 * times * static_cast<double>(actions * states) * static_cast<double>(classes);
  }
  size_t blocks() const { return (classes + block_width - 1) / block_width; }
  Block block(size_t index) const {
    return {index, index * block_width, std::min(block_width, classes - index * block_width)};
  }
};

struct Sizes : gmfg_sizes {
  bool stationary() const { return horizon == GMFG_STATIONARY; }
  int steps() const { return std::max(horizon, 1); }  // the times at which agents act

  Layout policy() const { return {steps(), actions, states, classes, block_width}; }
  Layout population() const { return {horizon + 1, 1, states, classes, block_width}; }
  Layout law() const { return {1, 1, states, classes, block_width}; }
  size_t neighbourhood_size() const { return static_cast<size_t>(horizon + 1) * features * classes; }
  double neighbourhood_bytes() const { return Layout{horizon + 1, 1, features, classes}.bytes(); }
  size_t tile_size() const { return actions * states * block_width; }  // of the widest policy tile

  size_t blocks() const { return policy().blocks(); }
  Block block(size_t index) const { return policy().block(index); }
};

// The array [actions][states][width] of one block at one time.
template <class Number>
struct Tile {
  Number* data;
  size_t actions, states, width;

  size_t columns() const { return states * width; }
  size_t size() const { return actions * columns(); }
  Number& operator[](size_t index) const { return data[index]; }
  Number& operator()(size_t state, size_t lane) const { return data[state * width + lane]; }
  Number& operator()(size_t state, size_t action, size_t lane) const {
    return data[(action * states + state) * width + lane];
  }
  Number* begin() const { return data; }
  Number* end() const { return data + size(); }
  operator Tile<const Number>() const
    requires(!std::is_const_v<Number>)
  {
    return {data, actions, states, width};
  }
};

template <class Number>
class FieldSpan {
 public:
  FieldSpan() = default;
  FieldSpan(Number* data, const Layout& layout) : data_(data), layout_(layout) {}
  operator FieldSpan<const Number>() const
    requires(!std::is_const_v<Number>)
  {
    return {data_, layout_};
  }

  const Layout& layout() const { return layout_; }
  Number* data() const { return data_; }
  size_t size() const { return layout_.size(); }
  Number* begin() const { return data_; }
  Number* end() const { return data_ + size(); }
  Number& operator[](size_t index) const { return data_[index]; }

  Tile<Number> tile(const Block& block, int time) const {
    const size_t first =
        (static_cast<size_t>(time) * layout_.classes + block.first) * layout_.actions * layout_.states;
    return {data_ + first, layout_.actions, layout_.states, block.width};
  }
  // The tile that holds this class, shifted so that the class is lane 0. Do not loop over all of it.
  Tile<Number> of_class(int time, size_t label_class) const {
    const Block block = layout_.block(label_class / layout_.block_width);
    Tile<Number> shifted = tile(block, time);
    shifted.data += label_class - block.first;
    return shifted;
  }

 private:
  Number* data_ = nullptr;
  Layout layout_;
};

using FieldView = FieldSpan<const double>;

// A field that owns its numbers.
class Field {
 public:
  Field() = default;
  explicit Field(const Layout& layout, double fill = 0) : numbers_(layout.size(), fill), layout_(layout) {}
  explicit Field(FieldView source) : numbers_(source.begin(), source.end()), layout_(source.layout()) {}

  FieldSpan<double> span() { return {numbers_.data(), layout_}; }
  FieldView view() const { return {numbers_.data(), layout_}; }
  operator FieldSpan<double>() { return span(); }
  operator FieldView() const { return view(); }

  const Layout& layout() const { return layout_; }
  bool empty() const { return numbers_.empty(); }
  size_t size() const { return numbers_.size(); }
  double* data() { return numbers_.data(); }
  const double* data() const { return numbers_.data(); }
  double* begin() { return data(); }
  double* end() { return data() + size(); }
  const double* begin() const { return data(); }
  const double* end() const { return data() + size(); }
  double& operator[](size_t index) { return numbers_[index]; }
  double operator[](size_t index) const { return numbers_[index]; }
  Tile<double> tile(const Block& block, int time) { return span().tile(block, time); }
  Tile<const double> tile(const Block& block, int time) const { return view().tile(block, time); }

 private:
  Numbers numbers_;
  Layout layout_;
};

}  // namespace gmfg
