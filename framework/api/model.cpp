#include <numeric>
#include "api/access.hpp"
#include "model/arrays.hpp"
#include "report/saving.hpp"
#include "yaml/yaml.hpp"

namespace gmfg {

namespace {

Array array_from(const core::StoredArray& array) {
  return {array.shape, {array.numbers.begin(), array.numbers.end()}};
}

binding::StridedArray view_of(const Array& array) { return core::strided(binding::stored(array)); }

template <class Work>
Array computed(const Work& work) {
  return array_from(core::in_c_order(binding::as_library(true, work)));
}

std::optional<double> figure_of(const Solution& solution, const char* key) {
  const core::Json& figure = binding::Access::of(solution).summary().at(key);
  return figure.is_null() ? std::nullopt : std::optional(figure.get<double>());
}

Model model_of(binding::Request request, int threads) {
  if (threads != 0) request.options = {{"threads", threads}};
  return binding::as_library(true, [&] { return binding::make_model(request); });
}

}  // namespace

core::StoredArray binding::stored(const Array& array) {
  if (std::accumulate(array.shape.begin(), array.shape.end(), size_t{1}, std::multiplies()) !=
      array.numbers.size())
    throw std::invalid_argument("an array of the shape " + core::shape_in_words(array.shape) + " has " +
                                std::to_string(array.numbers.size()) + " numbers");
  return {array.shape, array.numbers, nullptr};
}

Solution binding::solve_with(core::Configuration configuration, const SolveOptions& options) {
  configuration.root = core::with_settings(std::move(configuration.root), options.settings);
  return Access::wrap(
      core::solve(configuration, {options.out.empty() ? std::nullopt : std::optional(options.out),
                                  {},
                                  {.threads = options.threads},
                                  options.force,
                                  options.resume,
                                  options.verbose}));
}

Solution Solution::load(const std::filesystem::path& folder) {
  return binding::as_library(true, [&] { return binding::Access::wrap(core::Solution::load(folder)); });
}

void Solution::save(const std::filesystem::path& folder) const {
  binding::as_library(true, [&] {
    if (core::fs::exists(folder) && !(core::fs::is_directory(folder) && core::fs::is_empty(folder)))
      throw BadInput(folder.string() + " exists and is no empty folder, so it will not be replaced");
    core::save(*own_, core::OutputFolder(folder, core::run_files()));
  });
}

std::optional<double> Solution::exploitability() const { return figure_of(*this, "exploitability"); }
std::optional<double> Solution::value() const { return figure_of(*this, "value"); }
bool Solution::converged() const { return own_->summary().at("converged"); }
int64_t Solution::iterations() const { return own_->summary().at("iterations"); }
std::string Solution::summary() const { return core::json_text(own_->summary(), 2); }

Array Solution::array(const std::string& name) const {
  return binding::as_library(
      true, [&] { return own_->has(name + ".npy") ? array_from(own_->array(name + ".npy")) : Array(); });
}

Model::Model(const Keys& keys, int threads) : Model(model_of({.keys = keys}, threads)) {}

Model Model::from_file(const std::filesystem::path& configuration, const Keys& changes, int threads) {
  return model_of({.base = configuration, .keys = changes}, threads);
}

Model Model::replace(const Keys& changes) const { return model_of({.base = *this, .keys = changes}, 0); }

Solution Model::solve(const Keys& changes, const SolveOptions& options) const {
  return binding::as_library(options.quiet, [&] {
    return binding::solve_with(binding::configuration_of({.base = *this, .keys = changes}), options);
  });
}

Array Model::shares() const { return {{own_->problem().sizes().classes}, own_->engine().classes().shares()}; }
Array Model::uniform_policy() const {
  return computed([&] { return binding::uniform_policy(*this); });
}
Array Model::population(const Array& policy) const {
  return computed([&] { return binding::population(*this, view_of(policy)); });
}
Array Model::neighbourhood(const Array& policy) const {
  return computed([&] { return binding::neighbourhood(*this, view_of(policy)); });
}
Array Model::action_values(const Array& near) const {
  return computed([&] { return binding::action_values(*this, view_of(near), nullptr); });
}

Array Model::action_values(const Array& near, const Array& policy) const {
  return computed(
      [&, view = view_of(policy)] { return binding::action_values(*this, view_of(near), &view); });
}

Array Model::best_response(const Array& near) const {
  return computed([&] { return binding::best_response(*this, view_of(near)); });
}

double Model::value(const Array& policy) const {
  return binding::as_library(true,
                             [&] { return binding::value_and_exploitability(*this, view_of(policy)).first; });
}

double Model::exploitability(const Array& policy) const {
  return binding::as_library(
      true, [&] { return binding::value_and_exploitability(*this, view_of(policy)).second; });
}

}  // namespace gmfg
