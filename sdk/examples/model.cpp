// A program that keeps a model: an algorithm of its own on the model's passes, and then a study of one
// parameter.
#include <cstdio>
#include <gmfg/model.hpp>
#include <stdexcept>

int main() try {
  const gmfg::Model model({{"game", "sis"}, {"graphon", "threshold"}, {"labels.classes", 8}});

  // Best responses to the mean of the earlier neighbourhoods.
  gmfg::Array near = model.neighbourhood(model.uniform_policy());
  for (int round = 2; round <= 50; ++round) {
    const gmfg::Array latest = model.neighbourhood(model.best_response(near));
    for (size_t i = 0; i < near.numbers.size(); ++i)
      near.numbers[i] += (latest.numbers[i] - near.numbers[i]) / round;
  }
  const gmfg::Array response = model.best_response(near);
  std::printf("the last response has the exploitability %.3f\n", model.exploitability(response));

  gmfg::Solution solution = model.solve({{"start_from", response}});
  for (const double recovery : {0.4, 0.3}) {
    solution = model.replace({{"game.recovery", recovery}}).solve({{"start_from", solution}});
    std::printf("recovery %.1f: value %.6f\n", recovery, solution.value().value_or(0));
  }
  return solution.converged() ? 0 : 1;
} catch (const std::exception& fault) {
  std::fprintf(stderr, "%s\n", fault.what());
  return 1;
}
