// What the Python package needs of the host beside gmfg/model.hpp. They are built together, so this may
// change from one release to the next.
#pragma once

#include <gmfg/detail/caller.hpp>
#include <gmfg/model.hpp>
#include <span>
#include <variant>

namespace gmfg::binding {

enum class Fault : uint8_t { none, bad_input, interrupted, out_of_memory, failed };
struct Status {
  Fault fault = Fault::none;
  std::string message{};
};
// Every function below must run inside this one.
Status carry_out(const Listener& listener, const std::function<void()>& work);

// A value as YAML would read it without quotes, nothing, and a file that is only in memory.
Value word(const std::string& text);
Value nothing();
Value file(std::string content, std::string extension);

struct Request {
  // The keys are laid over nothing, a YAML file, or the configuration of a solution, of a model or of a
  // packed model.
  std::variant<std::monostate, std::filesystem::path, Solution, Model, Files> base{};
  std::vector<std::string> dropped_keys{};  // of the base, before that: `key` or `key.part`
  Keys keys{};
  Keys options{};  // as those of the command line; one that takes no value is set by being there
  Plugins plugins{};
};

Model make_model(const Request& request);
Solution solve(const Request& request);
Solution evaluate(const Request& request);
// The JSON that the program prints, and the solution with these plays.
std::pair<std::string, Solution> play(const Request& request);
// Passes numbers [times][rows][classes] through the graphon, in place.
void mix(const Request& request, size_t rows, std::span<double> numbers);

// Both are empty if it is in the folder `out`.
struct Study {
  Files files;
  std::vector<std::pair<std::string, Solution>> runs;
};
Study equilibria(const Request& request);
Study sweep(const Request& request);

// Everything as files, for another process.
Files pack(const Model& model);
Files pack(const Solution& solution);
Solution unpack(Files files, const std::filesystem::path& folder);
// By the name of the file; none if the run has no such file.
std::optional<Bytes> text_of(const Solution& solution, const std::string& file);
std::optional<StridedArray> array_of(const Solution& solution, const std::string& file);
std::string report_of(const Solution& solution);

// JSON with its sizes, names, labels and shares.
std::string describe(const Model& model);
StridedArray uniform_policy(const Model& model);
StridedArray population(const Model& model, const StridedArray& policy);
StridedArray neighbourhood(const Model& model, const StridedArray& policy);
StridedArray action_values(const Model& model, const StridedArray& near, const StridedArray* policy);
StridedArray best_response(const Model& model, const StridedArray& near);
std::pair<double, double> value_and_exploitability(const Model& model, const StridedArray& policy);
// The next state and the reward of one agent.
std::pair<int32_t, double> sample_step(const Model& model, int time, size_t label_class,
                                       std::span<const double> features, int32_t state, int32_t action,
                                       uint64_t seed);
// The same for copies of one model.
const void* address_of(const Model& model);

// For a learner's `start` and `iterate`: `body` gets the run's model and its published policy. If it returns
// an array with an owner, that is checked and published, with the population that it induces.
void step_on_arrays(const gmfg_run& run,
                    const std::function<StridedArray(const Model& model, const StridedArray& policy)>& body);

std::vector<std::string> built_in_names(uint32_t kind);

}  // namespace gmfg::binding
