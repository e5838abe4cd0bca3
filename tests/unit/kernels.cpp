// Every SIMD target of this machine against the scalar one, at widths that are no multiple of any lane count.
#include "simd/kernels.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <gmfg/math.hpp>
#include <gmfg/random.hpp>
#include <utility>

#include "labels/link_product.hpp"

using namespace gmfg::core;
using Vector = std::vector<double>;

namespace {

Vector uniform(uint64_t key, size_t count) {
  Vector numbers(count);
  for (size_t i = 0; i < count; ++i) numbers[i] = gmfg::to_uniform(gmfg::random_bits(key, i));
  return numbers;
}

// All that the kernels compute from one set of random tiles.
Vector everything(const Kernels& k, size_t actions, size_t states, size_t width) {
  const size_t count = states * width, pairs = actions * states;
  const Vector q = uniform(1, actions * count), mass = uniform(2, count), prior = uniform(3, q.size());
  Vector all, policy(q.size()), tile(q.size()), first(count), second(count), sums(width);
  const auto keep = [&](const Vector& part) { all.insert(all.end(), part.begin(), part.end()); };
  k.soft_maximum(actions, count, q.data(), prior.data(), 0.3, policy.data(), first.data());
  keep(policy), keep(first);
  k.softmax(actions, count, q.data(), 0.01, policy.data());
  k.maximum(actions, count, q.data(), first.data());
  k.average(actions, count, q.data(), policy.data(), second.data());
  keep(policy), keep(first), keep(second);
  k.shortfall(actions, count, q.data(), policy.data(), first.data(), second.data());
  k.add_lane_dots(states, width, mass.data(), second.data(), 0.9, sums.data());
  k.add_shortfall(actions, states, width, q.data(), policy.data(), mass.data(), 0.8, first.data(),
                  sums.data());
  keep(first), keep(second), keep(sums);
  keep({k.dot(q.data(), prior.data(), q.size()), k.distance(first.data(), second.data(), mass.data(), count),
        k.replace(actions, count, policy.data(), mass.data(), tile.data())});
  k.broadcast(pairs, width, q.data(), tile.data());
  keep(tile);

  SparseMatrix shared;
  for (size_t row = 0; row < pairs; ++row) {
    for (size_t entry = 0; entry < 2 + row % 2; ++entry)
      shared.add((row * 7 + entry * 3) % states, 1.0 / static_cast<double>(2 + row % 2));
    shared.end_row();
  }
  shared.find_bands(states);
  k.occupancy(actions, count, mass.data(), policy.data(), tile.data());
  k.add_product(shared.view(), width, mass.data(), 0.9, tile.data());
  k.product(shared.transposed(states).view(), width, tile.data(), first.data(), width);
  keep(tile), keep(first);

  std::vector<int32_t> columns;
  Vector values;
  for (size_t entry = 0; entry < shared.values.size(); ++entry) {
    columns.insert(columns.end(), width, shared.columns[entry]);
    values.insert(values.end(), width, shared.values[entry]);
  }
  const SparseRows lanes{pairs, shared.starts.data(), columns.data(), values.data()};
  k.add_lane_product(lanes, width, mass.data(), 0.9, tile.data());
  k.add_lane_transpose(lanes, width, q.data(), first.data());
  keep(tile), keep(first);

  k.add_entries({pairs, shared.columns.data(), shared.columns.data() + 1, q.data()}, width, mass.data(),
                width, first.data());
  k.occupancy_change(actions, count, mass.data(), policy.data(), second.data(), prior.data(), tile.data());
  keep(tile), keep(first);

  const auto verdict = [&] { return k.classify_lanes(lanes, width, static_cast<int32_t>(states)); };
  CHECK(verdict() == 2);
  columns.back() = (columns.back() + 1) % static_cast<int32_t>(states);
  CHECK(verdict() == (width > 1 && states > 1 ? 1 : 2));
  for (const double wrong : {static_cast<double>(NAN), 0.7, HUGE_VAL}) {
    const double right = std::exchange(values[width - 1], wrong);
    CHECK(verdict() == 0);
    values[width - 1] = right;
  }
  columns.back() = -1;
  CHECK(verdict() == 0);
  return all;
}

}  // namespace

TEST_CASE("every SIMD target agrees with the scalar one") {
  const Kernels& scalar = *all_kernels().back();
  REQUIRE(std::string(scalar.name) == "scalar");
  for (const Kernels* target : all_kernels()) {
    for (const size_t width : {1, 3, 7, 13, 32, 45}) {
      for (const auto& sizes : {std::pair{1, 1}, {2, 5}, {5, 11}}) {
        INFO(std::string(target->name), ", width ", width, ", actions ", sizes.first);
        const Vector expected = everything(scalar, sizes.first, sizes.second, width),
                     found = everything(*target, sizes.first, sizes.second, width);
        CHECK(std::ranges::equal(found, expected, [](double a, double b) {
          return std::abs(a - b) <= 1e-13 * (1 + std::abs(b));
        }));
      }
    }
  }
}

TEST_CASE("bands and sorted links give the plain product") {
  for (const size_t size : {1, 8, 61, 200}) {
    for (const bool weighted : {false, true}) {
      gmfg::Random random(size);
      const Vector in = uniform(4, size);
      Vector expected(size), found(size);
      SparseMatrix matrix;
      for (size_t row = 0; row < size; ++row) {
        for (const size_t column : {row, row, row - 1, row + 10, size_t{random.bits()} % (20 * size)}) {
          if (column >= size || row == 20 || random.chance(0.2)) continue;
          matrix.add(column, weighted ? random.uniform() : 1.0 + row);
          expected[row] += matrix.values.back() * in[column];
        }
        matrix.end_row();
      }
      const auto is_right = [&] {
        const bool right = std::ranges::equal(
            found, expected, [](double a, double b) { return std::abs(a - b) <= 1e-14 * b; });
        std::ranges::fill(found, -1);
        return right;
      };
      const gmfg::Layout classes{1, 1, 1, size, 18};
      const LinkProduct links(matrix);
      for (size_t block = 0; block < classes.blocks(); ++block)
        links.multiply(classes.block(block), in.data(), found.data());
      CHECK(is_right());
      matrix.find_bands(size);
      CHECK(matrix.band_columns.empty() == (size <= 8));
      for (const Kernels* target : all_kernels()) {
        target->product(matrix.view(), 1, in.data(), found.data(), 1);
        CHECK(is_right());
      }
    }
  }
}

TEST_CASE("softmax is the library's exponential, normalised") {
  for (const Kernels* target : all_kernels()) {
    for (int step = 0; step < 1000; ++step) {
      const double gap = 0.69 * step, q[] = {-gap, 0, -2 * gap};
      double two[2], three[3];
      target->softmax(2, 1, q, 1, two);
      target->softmax(3, 1, q, 1, three);
      CHECK(std::abs(two[0] * (1 + std::exp(gap)) - 1) < 1e-14);
      CHECK(std::abs(three[0] * (1 + std::exp(gap) + std::exp(-gap)) - 1) < 1e-14);
    }
  }
}

TEST_CASE("softmax is safe for any finite values") {
  const double q[] = {1.7e308, -1.7e308, 1.7e308};
  double policy[3];
  for (const double temperature : {1e-320, 1.0, 1e300}) {
    kernels().softmax(3, 1, q, temperature, policy);
    CHECK(Vector(policy, policy + 3) == Vector{0.5, 0, 0.5});
  }
}

TEST_CASE("a NaN or an infinity is found at any place") {
  for (const Kernels* target : all_kernels()) {
    for (size_t place = 0; place < 45; ++place) {
      Vector numbers(45, 1e308);
      CHECK(target->all_finite(numbers.data(), numbers.size()));
      numbers[place] = place % 2 == 0 ? NAN : -HUGE_VAL;
      CHECK_FALSE(target->all_finite(numbers.data(), numbers.size()));
    }
  }
}

TEST_CASE("gmfg::log is the library's logarithm") {
  gmfg::Random random(1);
  for (int round = 0; round < 10'000; ++round) {
    const double x = std::exp((random.uniform() - 0.5) * (round % 2 == 0 ? 1400 : 2));
    CHECK(std::abs(gmfg::log(x) - std::log(x)) <= 1e-15 * std::abs(std::log(x)));
  }
  CHECK(gmfg::log(1) == 0);
  for (const double outside : {0.0, -1.0, HUGE_VAL, static_cast<double>(NAN)})
    CHECK(std::isnan(gmfg::log(outside)));
}
