// Counter-based random numbers: a stream is a key from the host, and draw n is a hash of key and n.
// The hash is SplitMix64's (Steele, Lea and Flood, 2014), which vectorises across streams.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace gmfg {

constexpr uint64_t random_bits(uint64_t key, uint64_t draw) {
  uint64_t bits = key + (draw + 1) * 0x9e3779b97f4a7c15U;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31U);
}

// Uniform on [0, 1), by filling the mantissa of a number in [1, 2).
constexpr double to_uniform(uint64_t bits) {
  return std::bit_cast<double>((bits >> 12U) | 0x3ff0000000000000U) - 1;
}

class Random {
 public:
  explicit constexpr Random(uint64_t key) : key_(key) {}

  constexpr uint64_t bits() { return random_bits(key_, draws_++); }
  constexpr double uniform() { return to_uniform(bits()); }
  constexpr bool chance(double probability) { return uniform() < probability; }
  constexpr int below(int count) { return static_cast<int>(uniform() * count); }
  double normal() {
    const double radius = std::sqrt(-2 * std::log(1 - uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

 private:
  uint64_t key_;
  uint64_t draws_ = 0;
};

}  // namespace gmfg
