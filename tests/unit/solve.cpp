// The host library, as a C++ program sees it.
#include <doctest/doctest.h>

#include <gmfg/model.hpp>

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

TEST_CASE("a model's passes and its variations give left_right's closed forms") {
  const gmfg::Model model({{"game", gmfg::Keys{{"name", "left_right"}, {"right_cost", 2}}},
                           {"graphon", "everybody"},
                           {"labels.classes", 1}});
  const gmfg::Array policy{{2, 2}, {0.25, 0.75, 0.25, 0.75}}, near = model.neighbourhood(policy);
  CHECK(model.shares().numbers == std::vector<double>{1});
  CHECK(model.population(policy).at({1, 0, 1}) == 0.75);
  CHECK(model.action_values(near).at({0, 0, 0, 1}) == -1.5);
  CHECK(model.action_values(near, policy).at({0, 0, 1, 0}) == -0.25);
  CHECK(model.best_response(near).numbers == std::vector<double>{1, 0, 1, 0});
  CHECK(model.value(policy) == -1.1875);
  CHECK(model.exploitability(policy) == 0.9375);
  CHECK(model.exploitability(model.uniform_policy()) == 0.25);

  const gmfg::Solution first = model.solve({{"start_from", policy}});
  CHECK(first.array("population").at({1, 0, 0}) == doctest::Approx(2.0 / 3).epsilon(1e-7));
  CHECK(model.solve({{"start_from", first}}).iterations() == 0);
  CHECK(model.replace({{"game.right_cost", 1.0}}).solve().value().value_or(0) == doctest::Approx(-0.5));
  CHECK_THROWS_WITH_AS(model.value({{2, 2}, {1, 1, 1, 1}}), doctest::Contains("sum to 2"),
                       std::invalid_argument);
  CHECK_THROWS_WITH_AS(model.value({{2, 2}, {1}}), doctest::Contains("has 1 numbers"), std::invalid_argument);
  CHECK_THROWS_WITH_AS(model.replace({{"horizon", -1}}), doctest::Contains("horizon"), std::invalid_argument);
}
