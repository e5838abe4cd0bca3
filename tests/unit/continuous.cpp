#include "continuous/line_search.hpp"

#include <doctest/doctest.h>

#include <functional>
#include <gmfg/grid.hpp>
#include <gmfg/random.hpp>

#include <numeric>
#include "passes/sparse_chain.hpp"

namespace {

gmfg::core::LineSearch climbed(const std::function<double(double)>& function, double start, double low,
                               double high) {
  gmfg::core::LineSearch search(start, low, high, {});
  for (int round = 0; search.probes() > 0; ++round) {
    double values[gmfg::core::LineSearch::most_probes];
    for (size_t probe = 0; probe < search.probes(); ++probe) {
      if (search.probe(probe) < low || search.probe(probe) > high || round > 200)
        FAIL("it leaves its bounds, or does not end");
      values[probe] = function(search.probe(probe));
    }
    search.advance(values);
  }
  return search;
}

}  // namespace

TEST_CASE("a line search finds the maximum of a concave function with kinks") {
  gmfg::Random random(1);
  for (int round = 0; round < 3000; ++round) {
    std::vector<std::pair<double, double>> kinks(random.below(30));
    for (auto& [place, size] : kinks) place = random.uniform(), size = std::pow(random.uniform(), 3);
    const double centre = round % 5 == 0 ? 1 - 1e-5 * random.uniform() : 1.4 * random.uniform() - 0.2,
                 bend = 0.1 + 20 * random.uniform();
    const auto function = [&](double x) {
      double value = -bend * std::cosh(x - centre);
      for (const auto& [place, size] : kinks) value -= size * std::abs(x - place);
      return value;
    };
    double low = 0, high = 1;
    for (int halving = 0; halving < 50; ++halving) {
      const double middle = (low + high) / 2;
      double slope = -bend * std::sinh(middle - centre);
      for (const auto& [place, size] : kinks) slope -= std::copysign(size, middle - place);
      (slope > 0 ? low : high) = middle;
    }
    const auto search =
        climbed(function, round % 3 == 0 ? low + 1e-5 * random.normal() : random.uniform(), 0, 1);
    CHECK(std::abs(search.best() - low) < 2e-8);
    CHECK(std::abs(search.value() - function(low)) < 1e-11);
  }
}

TEST_CASE("a line search ends on a local maximum, and never below its start") {
  gmfg::Random random(2);
  for (int round = 0; round < 3000; ++round) {
    const double speed = 60 * random.uniform(), teeth = 200 * random.uniform(), cliff = random.uniform(),
                 drop = round % 2 * random.normal();
    const auto function = [&](double x) {
      return std::sin(speed * x) + 0.1 * std::abs(std::sin(teeth * x)) + (x > cliff ? drop : 0);
    };
    const double start = random.uniform();
    const auto search = climbed(function, start, 0, 1);
    CHECK(std::abs(search.value() - function(search.best())) < 1e-9);
    CHECK(search.value() >= function(start) - 1e-9);
    for (const double side : {-1e-5, 1e-5}) {
      if (std::abs(search.best() - cliff) > 2e-5)
        CHECK(function(std::clamp(search.best() + side, 0.0, 1.0)) <= search.value() + 1e-7);
    }
  }
}

TEST_CASE("a wide chain is solved as its definition asks") {
  constexpr size_t states = 600;
  gmfg::Random random(3);
  gmfg::core::SparseMatrix chain;
  for (size_t state = 0; state < states; ++state) {
    chain.add((state + 1) % states, 0.3), chain.add(state, 0.2), chain.add(state / 2, 0.4),
        chain.add(random.below(states), 0.1);
    chain.end_row();
  }
  gmfg::Numbers right(states), image(states);
  for (double& number : right) number = random.normal();
  for (const bool transposed : {false, true}) {
    (transposed ? chain.transposed(states) : chain).multiply(right, image);
    for (size_t state = 0; state < states; ++state) image[state] = right[state] - 0.99 * image[state];
    gmfg::core::ChainSolver solver(chain, 0.99);
    transposed ? solver.solve_transposed(image, 1e-13) : solver.solve(image, 1e-13);
    for (size_t state = 0; state < states; ++state) CHECK(std::abs(image[state] - right[state]) < 1e-9);
  }
  gmfg::Numbers law(states, 1.0 / states), power = law;
  gmfg::core::settle(chain, power, 1e-13, law);
  const gmfg::core::SparseMatrix inflows = chain.transposed(states);
  for (int step = 0; step < 500; ++step) inflows.multiply(power, image), power.swap(image);
  for (size_t state = 0; state < states; ++state) CHECK(std::abs(law[state] - power[state]) < 1e-12);
}

TEST_CASE("an uneven axis shares a position between the two points beside it") {
  gmfg::Random random(4);
  for (int round = 0; round < 100; ++round) {
    std::vector<double> points{10 * random.normal()};
    for (int count = 1 + random.below(50); count > 0; --count)
      points.push_back(points.back() + std::exp(4 * random.normal()) + 1e-9);
    const gmfg::UnevenAxis axis(points);
    for (size_t below = 0; below + 1 < points.size(); ++below) {
      const double position = std::lerp(points[below], points[below + 1], random.uniform());
      CHECK(axis.share(static_cast<int>(below) + 1, position) ==
            doctest::Approx((position - points[below]) / (points[below + 1] - points[below])));
    }
    CHECK(axis.share(0, -HUGE_VAL) == 1);
    CHECK(axis.share(axis.size() - 1, HUGE_VAL) == 1);
  }
}

TEST_CASE("a wide chain that mixes slowly is not taken for settled") {
  constexpr size_t half = 300;
  gmfg::Random random(5);
  gmfg::core::SparseMatrix chain;
  for (size_t state = 0; state < 2 * half; ++state) {
    const size_t first = state / half * half;
    const double crossing = first == 0 ? 1e-14 : 3e-14;
    chain.add(first + (state + 1) % half, 0.5), chain.add(first + random.below(half), 0.5 - crossing),
        chain.add((state + half) % (2 * half), crossing);
    chain.end_row();
  }
  gmfg::Numbers law(2 * half, 0.5 / half);
  gmfg::core::settle(chain, gmfg::Numbers(law), gmfg::core::exact_drift, law);
  CHECK(std::accumulate(law.begin(), law.begin() + half, 0.0) == doctest::Approx(0.75));
}
