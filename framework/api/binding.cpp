#include "api/access.hpp"
#include "config/inputs.hpp"
#include "model/operators.hpp"
#include "play/stored_play.hpp"
#include "report/report.hpp"
#include "run/services.hpp"
#include "search/search.hpp"
#include "support/interrupt.hpp"
#include "sweep/sweep.hpp"

namespace gmfg::binding {

namespace {

core::RunOptions run_options_of(const Request& request) {
  return core::RunOptions::from(options_of(request));
}

// The model of a solution has the classes that it was solved on.
std::shared_ptr<core::Model> unprepared_model(const core::Configuration& configuration,
                                              const Request& request) {
  core::ModelOptions options{.threads = options_of(request).threads()};
  if (const auto* run = std::get_if<Solution>(&request.base); run != nullptr && request.keys.items.empty())
    options.inherited = core::Inherited{.equal_classes = Access::of(*run).has_equal_classes()};
  return std::make_shared<core::Model>(configuration.validate(), options, configuration.base.get());
}

Study handed_over(core::Study& study) {
  Study out{std::move(study.files), {}};
  for (auto& [name, run] : study.runs) out.runs.emplace_back(name, Access::wrap(std::move(run)));
  return out;
}

template <class Work>
auto cancellable(const char* what, const Work& work) {
  std::optional<decltype(work())> result;
  core::Cancellation(core::Console::current()).require(what, [&] { result = work(); });
  return std::move(*result);
}

template <class Member, class... Arguments>
auto operate(const Model& model, Member member, const Arguments&... arguments) {
  return cancellable("making a pass",
                     [&] { return (core::Operators(*Access::of(model)).*member)(arguments...); });
}

}  // namespace

Status carry_out(const Listener& listener, const std::function<void()>& work) try {
  const core::Console console(listener);
  work();
  return {};
} catch (const BadInput& fault) {
  return {Fault::bad_input, fault.what()};
} catch (const std::invalid_argument& fault) {
  return {Fault::bad_input, fault.what()};
} catch (const core::Interrupted& fault) {
  return {Fault::interrupted, fault.what()};
} catch (const std::bad_alloc&) {
  return {Fault::out_of_memory};
} catch (const std::exception& fault) {
  return {Fault::failed, fault.what()};
}

Model make_model(const Request& request) {
  return cancellable("building the model", [&] {
    auto model = unprepared_model(configuration_of(request), request);
    model->engine();
    return Access::wrap(std::move(model));
  });
}

Solution solve(const Request& request) {
  return Access::wrap(core::solve(configuration_of(request), run_options_of(request)));
}

Solution evaluate(const Request& request) {
  return Access::wrap(
      core::evaluate(configuration_of(request), options_of(request).at("policy"), run_options_of(request)));
}

std::pair<std::string, Solution> play(const Request& request) {
  const auto* given = std::get_if<Solution>(&request.base);
  core::Solution run =
      given != nullptr ? Access::of(*given) : core::Solution::open(std::get<core::fs::path>(request.base));
  const std::string figures = core::json_text(core::play(run, request.plugins, options_of(request)));
  return {figures, Access::wrap(std::move(run))};
}

void mix(const Request& request, size_t rows, std::span<double> numbers) {
  core::Configuration configuration = configuration_of(request);
  configuration.root = core::problem_in(std::move(configuration.root));
  const auto model = unprepared_model(configuration, request);
  model->prepare_graphons();
  const Sizes& sizes = model->problem().sizes();
  const size_t slice = rows * sizes.classes;
  if (slice == 0 || numbers.size() % slice != 0 || numbers.size() > slice * (sizes.horizon + 1))
    throw BadInput("the numbers do not fit the classes and the horizon");
  for (int time = 0; time * slice < numbers.size(); ++time) {
    const Output own = numbers.subspan(time * slice, slice);
    model->problem().layers()[0].multiply(Numbers(own.begin(), own.end()), own, {time});
  }
}

Study equilibria(const Request& request) {
  core::Study study = core::search_equilibria(
      configuration_of(request), options_of(request).integer("starts", 1, 1e6), run_options_of(request));
  return handed_over(study);
}

Study sweep(const Request& request) {
  core::Sweep grid(configuration_of(request), run_options_of(request));
  grid.run(nullptr);
  return handed_over(grid.study());
}

Files pack(const Model& model) { return core::packed_configuration(Access::of(model)->experiment().written); }
Files pack(const Solution& solution) { return Access::of(solution).packed(); }

Solution unpack(Files files, const std::filesystem::path& folder) {
  core::Solution run(std::move(files), folder.empty() ? "the result" : folder.string());
  run.set_folder(folder);
  return Access::wrap(std::move(run));
}

std::optional<Bytes> text_of(const Solution& solution, const std::string& file) {
  return Access::of(solution).has(file) ? std::optional(Access::of(solution).text(file)) : std::nullopt;
}

std::optional<StridedArray> array_of(const Solution& solution, const std::string& file) {
  return Access::of(solution).has(file) ? std::optional(core::strided(Access::of(solution).array(file)))
                                        : std::nullopt;
}

std::string report_of(const Solution& solution) { return core::run_report(Access::of(solution)); }

std::string describe(const Model& model) {
  const core::Problem& problem = Access::of(model)->problem();
  const core::Classes& classes = Access::of(model)->engine().classes();
  return core::json_text({{"game", problem.game_instance().plugin().name},
                          {"horizon", problem.sizes().stationary() ? core::Json("stationary")
                                                                   : core::Json(problem.sizes().horizon)},
                          {"discount", problem.sizes().discount},
                          {"shares", classes.shares()},
                          {"labels", classes.labels()},
                          {"class_names", classes.names()},
                          {"state_names", problem.game().describe_states().names},
                          {"action_names", problem.game().describe_actions().names}});
}

StridedArray uniform_policy(const Model& model) {
  return cancellable("making a pass", [&] { return core::uniform_policy(*Access::of(model)); });
}
StridedArray population(const Model& model, const StridedArray& policy) {
  return operate(model, &core::Operators::population, policy);
}
StridedArray neighbourhood(const Model& model, const StridedArray& policy) {
  return operate(model, &core::Operators::neighbourhood, policy);
}
StridedArray action_values(const Model& model, const StridedArray& near, const StridedArray* policy) {
  return operate(model, &core::Operators::action_values, near, policy);
}
StridedArray best_response(const Model& model, const StridedArray& near) {
  return operate(model, &core::Operators::best_response, near);
}

std::pair<double, double> value_and_exploitability(const Model& model, const StridedArray& policy) {
  const core::Measures measures = operate(model, &core::Operators::measure, policy);
  return {*measures.value, *measures.exploitability};
}

std::pair<int32_t, double> sample_step(const Model& model, int time, size_t label_class,
                                       std::span<const double> features, int32_t state, int32_t action,
                                       uint64_t seed) {
  const core::AgentStep step =
      core::sample_step(*Access::of(model), time, label_class, features, state, action, seed);
  return {step.next_state, step.reward};
}

const void* address_of(const Model& model) { return Access::of(model).get(); }

void step_on_arrays(const gmfg_run& run,
                    const std::function<StridedArray(const Model& model, const StridedArray& policy)>& body) {
  static_cast<core::Services*>(run.context)
      ->step_on_arrays([&](const std::shared_ptr<core::Model>& model, const StridedArray& policy) {
        return body(Access::wrap(model), policy);
      });
}

std::vector<std::string> built_in_names(uint32_t kind) {
  std::vector<std::string> names;
  const core::Registry registry;
  for (const core::Plugin& plugin : registry.plugins()) {
    if (plugin.abi.kind == kind) names.push_back(plugin.name);
  }
  return names;
}

}  // namespace gmfg::binding
