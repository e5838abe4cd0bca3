#include <gmfg/solve.hpp>

#include "api/access.hpp"
#include "yaml/yaml.hpp"

namespace gmfg {
namespace {

template <class Read>
Result result_of(const Read& read, const SolveOptions& options) {
  const Solution solution =
      binding::as_library(options.quiet, [&] { return binding::solve_with({read()}, options); });
  const core::Json& consistency = binding::Access::of(solution).summary()["consistency"];
  return {solution.exploitability(),
          solution.value(),
          consistency.is_null() ? std::nullopt : std::optional(consistency.get<double>()),
          solution.converged(),
          solution.iterations(),
          solution.array("policy"),
          solution.array("population"),
          solution.array("q"),
          solution.array("labels"),
          solution.summary()};
}

}  // namespace

double Array::at(const std::vector<size_t>& index) const {
  if (index.size() != shape.size())
    throw std::out_of_range("the array has " + std::to_string(shape.size()) + " axes");
  size_t offset = 0;
  for (size_t axis = 0; axis < shape.size(); ++axis) {
    if (index[axis] >= shape[axis])
      throw std::out_of_range("axis " + std::to_string(axis) + " has " + std::to_string(shape[axis]) +
                              " entries");
    offset = offset * shape[axis] + index[axis];
  }
  return numbers.at(offset);
}

Result solve_file(const std::filesystem::path& configuration, const SolveOptions& options) {
  return result_of([&] { return core::read_yaml(configuration); }, options);
}

Result solve_text(const std::string& yaml, const SolveOptions& options) {
  return result_of([&] { return core::parse_yaml(yaml, {"<text>", core::fs::current_path()}); }, options);
}

}  // namespace gmfg
