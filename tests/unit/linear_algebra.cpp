#include <doctest/doctest.h>

#include <algorithm>
#include <gmfg/random.hpp>

#include "passes/affine.hpp"
#include "passes/sparse_chain.hpp"

TEST_CASE("closed classes are those that a transitive closure gives") {
  gmfg::Random random(7);
  for (int round = 0; round < 300; ++round) {
    const size_t states = 1 + random.below(9);
    gmfg::core::SparseMatrix graph;
    std::vector<std::vector<bool>> reaches(states, std::vector<bool>(states));
    for (size_t from = 0; from < states; ++from) {
      for (size_t to = 0; to < states; ++to) {
        reaches[from][to] = from == to || random.chance(0.15);
        if (reaches[from][to]) graph.add(to, 1);
      }
      graph.end_row();
    }
    for (size_t via = 0; via < states; ++via) {
      for (size_t pair = 0; pair < states * states; ++pair) {
        if (reaches[pair / states][via] && reaches[via][pair % states])
          reaches[pair / states][pair % states] = true;
      }
    }
    std::vector<std::vector<size_t>> right, found = gmfg::core::closed_classes(graph);
    for (size_t from = 0; from < states; ++from) {
      std::vector<size_t> reached;
      for (size_t to = 0; to < states; ++to) {
        if (reaches[from][to]) reached.push_back(to);
      }
      if (reached[0] == from && std::ranges::all_of(reached, [&](size_t to) { return reaches[to][from]; }))
        right.push_back(reached);
    }
    for (auto& own : found) std::ranges::sort(own);
    std::ranges::sort(found);
    CHECK(found == right);
  }
}

// A Krylov method needs as many steps as this map has entries.
TEST_CASE("the fixed point of an affine map is found, or its absence is reported") {
  constexpr size_t count = 600;
  std::vector<double> x(count);
  const auto shift = [&](double factor) {
    std::rotate(x.begin(), x.end() - 1, x.end());
    for (double& entry : x) entry *= factor;
    x[0] += 1;
  };
  REQUIRE(gmfg::core::solve_affine(x, [&] { shift(0.999); }, 1e-12));
  for (size_t i = 0; i < count; ++i)
    CHECK(x[i] == doctest::Approx(std::pow(0.999, i) / (1 - std::pow(0.999, count))).epsilon(1e-9));
  CHECK_FALSE(gmfg::core::solve_affine(x, [&] { shift(1); }, 1e-12));
}
