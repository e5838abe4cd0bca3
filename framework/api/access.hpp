// Between the public classes and the core's.
#pragma once

#include <gmfg/detail/binding.hpp>
#include "run/session.hpp"

namespace gmfg::binding {

struct Access {
  static Value wrap(core::Node node) { return Value(std::make_shared<const core::Node>(std::move(node))); }
  static Solution wrap(core::Solution own) {
    return Solution(std::make_shared<const core::Solution>(std::move(own)));
  }
  static Model wrap(std::shared_ptr<core::Model> own) { return Model(std::move(own)); }
  static const core::Node& of(const Value& value) { return *value.node_; }
  static const core::Solution& of(const Solution& solution) { return *solution.own_; }
  static const std::shared_ptr<core::Model>& of(const Model& model) { return model.own_; }
};

// It borrows the array, and refuses one whose numbers do not fill its shape.
core::StoredArray stored(const Array& array);

core::Configuration configuration_of(const Request& request);
core::Options options_of(const Request& request);
Solution solve_with(core::Configuration configuration, const SolveOptions& options);

// For a function of the public headers.
template <class Work>
auto as_library(bool quiet, const Work& work) try {
  const core::Console console({.front = Front::library, .quiet = quiet});
  return work();
} catch (const BadInput& fault) {
  throw std::invalid_argument(fault.what());
}

}  // namespace gmfg::binding
