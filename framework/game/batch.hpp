// The lanes of one call into a game, and the lists that it gives back.
#pragma once

#include <gmfg/field.hpp>
#include <span>
#include <stdexcept>
#include <string>

namespace gmfg::core {

constexpr uint32_t ignores_all = GMFG_IGNORES_TIME | GMFG_IGNORES_LABEL | GMFG_IGNORES_NEIGHBOURHOOD;
constexpr uint32_t class_free = GMFG_IGNORES_LABEL | GMFG_IGNORES_NEIGHBOURHOOD;
constexpr bool ignores(uint32_t flags, uint32_t these) { return (flags & these) == these; }

// Copies `count` lanes of each row.
template <class Number>
void copy_lanes(size_t rows, size_t count, const Number* from, size_t from_width, Number* to,
                size_t to_width) {
  for (size_t row = 0; row < rows; ++row) {
    for (size_t lane = 0; lane < count; ++lane) to[row * to_width + lane] = from[row * from_width + lane];
  }
}

struct LegalTile;

struct Batch : gmfg_batch {
  size_t first = 0;  // the number of the class (or player) in the first lane
  const char* noun = "class";
  std::span<const std::string> names{};  // of all classes, or none
  const size_t* classes = nullptr;       // of each lane, unless the lanes are the classes from `first` on
  const LegalTile* legal = nullptr;      // if it is known in advance
  size_t lanes_of_date = 0;  // if not 0, the lanes hold the same classes at one date after another

  Batch() = default;
  Batch(int step, std::span<const double> lanes, const double* features, size_t feature_stride)
      : gmfg_batch{sizeof(gmfg_batch),
                   step,
                   lanes.size(),
                   lanes.data(),
                   features,
                   feature_stride,
                   nullptr,
                   nullptr,
                   0} {}

  size_t class_of(size_t index) const { return classes != nullptr ? classes[index] : first + index; }
  Batch lane(size_t index) const {
    Batch one = *this;
    one.count = 1;
    one.labels += index;
    one.neighbourhood += index;
    one.first += lanes_of_date > 0 ? index % lanes_of_date : index;
    one.time += lanes_of_date > 0 ? static_cast<int>(index / lanes_of_date) : 0;
    if (classes != nullptr) one.classes += index;
    one.legal = nullptr;
    return one;
  }
};

// Successors with lanes, as the game lists them, for one pair after another.
struct alignas(64) SuccessorLists {
  std::vector<size_t> starts{0};
  Aligned<int32_t> states;
  Numbers probabilities;
  size_t longest = 4;  // the room offered for a list

  void clear() { starts.resize(1); }
  size_t entries() const { return starts.back(); }
  // Makes room for this many more entries, and returns where they begin.
  size_t reserve(size_t more, size_t width) {
    if (states.size() < (entries() + more) * width) {
      states.resize(2 * (entries() + more) * width);
      probabilities.resize(states.size());
    }
    return entries() * width;
  }
  // Appends so many lists of one length by ask(gmfg_successors*), which is called again if it needs more
  // room.
  template <class Ask>
  void append_many(size_t count, size_t width, const Ask& ask) {
    while (true) {
      const size_t taken = reserve(count * longest, width);
      gmfg_successors room{count * longest, 0, &states[taken], &probabilities[taken]};
      ask(&room);
      const size_t length = room.used / count;
      if (length > INT32_MAX || length * count != room.used)
        throw std::runtime_error("it lists " + std::to_string(room.used) + " successors");
      if (length <= longest) {
        for (size_t list = 0; list < count; ++list) starts.push_back(entries() + length);
        return;
      }
      longest = length;
    }
  }
  template <class Ask>
  void append(size_t width, const Ask& ask) {
    append_many(1, width, ask);
  }
  // Becomes a copy of some of the other's lanes.
  void copy_some_lanes(const SuccessorLists& other, size_t lanes, size_t first, size_t width) {
    starts = other.starts;
    states.resize(entries() * width);
    probabilities.resize(states.size());
    copy_lanes(entries(), width, other.states.data() + first, lanes, states.data(), width);
    copy_lanes(entries(), width, other.probabilities.data() + first, lanes, probabilities.data(), width);
  }
  // Becomes a copy without the room to spare.
  void copy(const SuccessorLists& other, size_t width) {
    starts = other.starts;
    states.assign(other.states.data(), other.states.data() + other.entries() * width);
    probabilities.assign(other.probabilities.data(), other.probabilities.data() + states.size());
  }
};

}  // namespace gmfg::core
