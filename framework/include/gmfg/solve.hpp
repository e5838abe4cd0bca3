// Running an experiment from C++. Link gmfg::host.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace gmfg {

// Numbers in C order, with the shape of the .npy file of the same name.
struct Array {
  std::vector<size_t> shape;
  std::vector<double> numbers;

  // Throws std::out_of_range unless there is one index for each axis, inside it.
  double at(const std::vector<size_t>& index) const;
};

struct Result {
  std::optional<double> exploitability, value, consistency;  // none for a game with only a simulator
  bool converged = false;
  int64_t iterations = 0;
  Array policy, population, q, labels;  // q is empty if the learner has none
  std::string summary;                  // the text of summary.json
};

// As the options of `gmfg run`, except that nothing is written without `out`.
struct SolveOptions {
  std::vector<std::string> settings{};  // each key.path=value
  std::filesystem::path out{};
  int threads = 0;  // 0: all cores
  bool quiet = true, force = false, resume = false, verbose = false;
};

// Both throw std::invalid_argument for bad input, and std::runtime_error for a failure while running.
Result solve_file(const std::filesystem::path& configuration, const SolveOptions& options = {});
// Paths in the text are relative to the working directory.
Result solve_text(const std::string& yaml, const SolveOptions& options = {});

}  // namespace gmfg
