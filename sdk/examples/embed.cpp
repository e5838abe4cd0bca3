// A program that runs an experiment through the host library, and reads its arrays.
#include <cstdio>
#include <gmfg/solve.hpp>
#include <stdexcept>

int main() try {
  const gmfg::Result result =
      gmfg::solve_text("game: sis\nlabels: {classes: 4}", {.settings = {"game.recovery=0.4"}});
  std::printf("exploitability %.1e\n", result.exploitability.value_or(-1));
  for (size_t label_class = 0; label_class < result.labels.shape[0]; ++label_class) {
    // The axes of the population are time, class and state.
    std::printf("label %.3f: %.4f infected at time 5\n", result.labels.at({label_class}),
                result.population.at({5, label_class, 1}));
  }
  return result.converged ? 0 : 1;
} catch (const std::exception& fault) {
  std::fprintf(stderr, "%s\n", fault.what());
  return 1;
}
