#include <doctest/doctest.h>

#include <gmfg/grid.hpp>

namespace {

using gmfg::Axis;
using gmfg::Bounds;

std::vector<double> law_of(const Axis& axis, double mean, double deviation) {
  std::vector<double> law(axis.size());
  axis.spread(mean, deviation, [&](int point, double probability) { law.at(point) += probability; });
  return law;
}

// The same by summing over the noise: each position is brought inside [0, 2], and then shared.
std::vector<double> summed_law(const Axis& axis, Bounds bounds, double mean, double deviation) {
  constexpr int steps = 20'000;
  std::vector<double> law(axis.size() + 1);
  for (int step = 0; step < steps; ++step) {
    const double z = 16 * (step + 0.5) / steps - 8, x = mean + deviation * z;
    const double inside = bounds == Bounds::clamp  ? std::clamp(x, 0.0, 2.0)
                          : bounds == Bounds::wrap ? x - 2 * std::floor(x / 2)
                                                   : std::abs(std::remainder(x, 4));
    const double weight = std::exp(-z * z / 2) * 16 / steps / std::sqrt(2 * std::numbers::pi),
                 place = inside / axis.spacing();
    const auto below = static_cast<size_t>(place);
    law.at(below) += weight * (1 - (place - std::floor(place)));
    law.at((below + 1) % axis.size()) += weight * (place - std::floor(place));
  }
  return law;
}

}  // namespace

TEST_CASE("a move on an axis has the law of the continuous one, at every kind of end") {
  gmfg::Random random(1);
  for (int round = 0; round < 60; ++round) {
    const Bounds bounds = std::array{Bounds::clamp, Bounds::reflect, Bounds::wrap}[round % 3];
    const Axis axis(0, 2, 2 + random.below(9), bounds);
    const double mean = 8 * random.uniform() - 3, deviation = std::array{0.0, 0.05, 0.7, 9.0}[round % 4];
    const auto law = law_of(axis, mean, deviation), summed = summed_law(axis, bounds, mean, deviation);
    constexpr int draws = 4000;
    std::vector<double> seen(law.size());
    for (int draw = 0; draw < draws; ++draw) seen.at(axis.draw(random, mean, deviation)) += 1.0 / draws;
    for (int point = 0; point < axis.size(); ++point) {
      CHECK(std::abs(law[point] - summed[point]) < 1e-4);
      CHECK(std::abs(law[point] - seen[point]) < 0.04);
      CHECK(axis.share(point, mean, deviation) == law[point]);
    }
  }
}

TEST_CASE("a move on a grid keeps its mean along each axis") {
  const gmfg::Grid grid(Axis(-5, 5, 11), Axis(0, 30, 16, Bounds::reflect));
  std::vector<int32_t> points(grid.size());
  std::vector<double> probabilities(points.size());
  gmfg::detail::Tally tally{
      .states = points.data(), .probabilities = probabilities.data(), .stride = 1, .capacity = grid.size()};
  grid.move(gmfg::Successors(tally), {0.3, 14.1}, {0.4, 1.2});
  std::array<double, 2> mean{};
  for (int entry = 0; entry < tally.used; ++entry) {
    for (size_t d = 0; d < 2; ++d) mean[d] += probabilities[entry] * grid[points[entry]][d];
    CHECK(probabilities[entry] == doctest::Approx(grid.share(points[entry], {0.3, 14.1}, {0.4, 1.2})));
  }
  CHECK(mean[0] == doctest::Approx(0.3).epsilon(1e-12));
  CHECK(mean[1] == doctest::Approx(14.1).epsilon(1e-12));
  CHECK(grid.nearest({-3.9, 4.6}) == 16 + 2);
  CHECK(grid.cell(16 + 2).row == 13);
  CHECK_THROWS(Axis(1, 0, 5));
  CHECK_THROWS(law_of(grid.axis(0), NAN, 1));
}
