// Turns what the commands throw into replies.
#include <csignal>
#include <gmfg/detail/door.hpp>

#include "cli/command.hpp"
#include "config/experiment.hpp"
#include "engine/problem.hpp"
#include "results/history.hpp"
#include "results/stored_run.hpp"
#include "support/interrupt.hpp"

namespace gmfg::door {
namespace {

using namespace core;

constexpr int failed = 1, bad_input = 2, stopped = 130;

Reply reply_of(const std::function<Reply()>& work) {
  const auto refusal = [](int status, const char* text) { return Reply{status, text, {}, {}}; };
  try {
    return work();
  } catch (const BadInput& fault) {
    return refusal(bad_input, fault.what());
  } catch (const Interrupted& fault) {
    return refusal(stopped, fault.what());
  } catch (const std::bad_alloc&) {
    return refusal(failed, "out of memory");
  } catch (const std::exception& fault) {
    return refusal(failed, fault.what());
  }
}

}  // namespace

Reply command(const std::vector<std::string>& words, const Caller& caller) {
  if (!caller.in_process) {
    std::signal(SIGXFSZ, SIG_IGN);  // a file size limit then fails a write, as a full disk does
    std::signal(SIGCHLD, SIG_DFL);  // if our parent ignores it, we could not learn how a child ended
  }
  Reply reply = reply_of([&] {
    cli::Outcome outcome = cli::dispatch(words, caller);
    return Reply{outcome.status, {}, json_text(outcome.facts), std::move(outcome.files)};
  });
  if (!caller.in_process && !reply.error.empty())
    std::fprintf(stderr, "%s%s\n", reply.status == stopped ? "" : "error: ", reply.error.c_str());
  return reply;
}

Reply check_run(const std::string& folder) {
  return reply_of([&] {
    const StoredRun run(folder);
    run.policy();
    run.population();
    run.edges();
    run.class_values();
    read_history(folder);
    return Reply();
  });
}

Reply mix(const std::string& configuration, const Caller& caller, size_t rows, std::span<double> numbers) {
  return reply_of([&] {
    Console console(true, caller);
    const Node root = problem_in(configuration);
    const Registry registry(plugin_paths_of(root), caller);
    const Experiment experiment = validate_experiment(root, registry);
    const Problem problem(experiment, registry, console, 1);
    const Classes classes(problem.sizes(), problem.midpoint(), problem.division());
    Layer& graphon = problem.layers()[0];
    graphon.prepare(classes.partition(), problem.nodes());
    const size_t slice = rows * problem.sizes().classes;
    if (slice == 0 || numbers.size() % slice != 0 || numbers.size() > slice * (problem.sizes().horizon + 1))
      throw BadInput("the numbers do not fit the classes and the horizon");
    for (int time = 0; time * slice < numbers.size(); ++time) {
      const Output own = numbers.subspan(time * slice, slice);
      graphon.multiply(Numbers(own.begin(), own.end()), own, {time});
    }
    return Reply();
  });
}

}  // namespace gmfg::door
