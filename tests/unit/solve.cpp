// The host library, as a C++ program sees it.
#include <doctest/doctest.h>

#include <gmfg/solve.hpp>

TEST_CASE("left_right has the equilibria of the paper's appendix") {
  for (const auto& equilibrium : {std::pair{"1", 0.5}, {"2", 2.0 / 3}}) {
    const gmfg::Result result =
        gmfg::solve_text("{game: left_right, graphon: {name: erdos_renyi, p: 1}, labels: {classes: 1}}",
                         {.settings = {std::string("game.right_cost=") + equilibrium.first}});
    CHECK(result.converged);
    CHECK(result.population.shape == std::vector<size_t>{2, 1, 2});
    CHECK(result.population.at({1, 0, 0}) == doctest::Approx(equilibrium.second).epsilon(1e-7));
    CHECK(result.value.value_or(0) == doctest::Approx(-equilibrium.second).epsilon(1e-7));
    CHECK_THROWS_AS(result.population.at({2, 0, 0}), std::out_of_range);
  }
}

TEST_CASE("bad input is an exception that names the cause") {
  CHECK_THROWS_WITH_AS(gmfg::solve_text("game: sis\nhorizon: 0"), doctest::Contains("<text>:2: horizon"),
                       std::invalid_argument);
}
