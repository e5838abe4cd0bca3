#include <gmfg/solve.hpp>

#include "results/arrays.hpp"
#include "run/session.hpp"
#include "yaml/yaml.hpp"

namespace gmfg {
namespace {

using namespace core;

Array array_of(FieldView field, const Sizes& sizes, bool with_actions) {
  if (field.data() == nullptr) return {};
  Array array{shape_of(field.layout(), sizes.stationary(), with_actions), {}};
  array.numbers.reserve(field.size());
  untile(field, [&](Input piece) { array.numbers.insert(array.numbers.end(), piece.begin(), piece.end()); });
  return array;
}

template <class Read>
Result solve(const Read& read, const SolveOptions& options) try {
  Console console(options.quiet);
  const auto out = options.out.empty() ? std::nullopt : std::optional(options.out);
  Session session(with_settings(read(), options.settings),
                  {out, {}, options.threads, options.force, options.resume}, console);
  session.run();
  const Json& summary = session.summary();
  const Sizes& sizes = session.engine().sizes();
  const auto measure = [&](const char* key) {
    return summary[key].is_null() ? std::nullopt : std::optional(summary[key].get<double>());
  };
  return {measure("exploitability"),
          measure("value"),
          measure("consistency"),
          summary["converged"],
          summary["iterations"],
          array_of(session.answer().stored_policy(), sizes, true),
          array_of(session.answer().population(), sizes, false),
          array_of(session.action_values(), sizes, true),
          {{sizes.classes}, session.engine().classes().labels()},
          json_text(summary, 2)};
} catch (const BadInput& fault) {
  throw std::invalid_argument(fault.what());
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
  return solve([&] { return read_yaml(configuration); }, options);
}

Result solve_text(const std::string& yaml, const SolveOptions& options) {
  return solve([&] { return parse_yaml(yaml, {"<text>", fs::current_path()}); }, options);
}

}  // namespace gmfg
