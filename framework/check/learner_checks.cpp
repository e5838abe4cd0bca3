#include <fmt/core.h>

#include "check/check.hpp"
#include "run/checkpoint.hpp"
#include "run/plan.hpp"
#include "yaml/yaml.hpp"

namespace gmfg::core {
namespace {

constexpr int iterations = 7;

// A short run, with enough classes to make several blocks.
class LearnerTrial {
  Plan plan_;
  Model::Lock lock_{*plan_.model()};

 public:
  Trainer trainer;

  LearnerTrial(const Subject& subject, const char* horizon, int threads, int evaluate_every = 1)
      : plan_(validate_experiment(configuration(subject, horizon, evaluate_every),
                                  {std::shared_ptr<void>(), &subject.registry}),
              {.threads = threads, .eager = true}),
        trainer(plan_.model()->engine(), plan_.stages(), 1) {
    trainer.prepare();
  }

  // All that the run would store.
  Numbers finish() {
    while (!trainer.done()) trainer.step();
    const Field q = trainer.action_values();
    Numbers numbers(q.begin(), q.end());
    for (const FieldView field : {trainer.answer().policy.view(), trainer.answer().population.view()})
      numbers.insert(numbers.end(), field.begin(), field.end());
    return numbers;
  }
  Numbers run() {
    trainer.begin();
    return finish();
  }

 private:
  static Node configuration(const Subject& subject, const char* horizon, int evaluate_every) {
    Node root =
        parse_yaml(fmt::format("{{game: {}, labels: {{classes: 270}}, horizon: {}}}", subject.game, horizon),
                   {"the trial run", fs::current_path(), false});
    root.set("learner", subject.entry);
    return with_settings(root, {fmt::format("learner.iterations={}", iterations), "learner.tolerance=0",
                                fmt::format("learner.evaluate_every={}", evaluate_every)});
  }
};

// A learner may refuse one kind of horizon, but not both.
template <class Body>
void for_horizons(const Subject& subject, const Body& body) {
  int refusals = 0;
  for (const char* horizon : {"6", "stationary"}) {
    try {
      const LearnerTrial accepted(subject, horizon, 1);
    } catch (const BadInput&) {
      if (++refusals == 2) throw;
      continue;
    }
    body(horizon, fmt::format("with horizon {}, ", horizon));
  }
}

void repeats(const Subject& subject) {
  for_horizons(subject, [&](const char* horizon, const std::string& where) {
    const Numbers expected = LearnerTrial(subject, horizon, 1).run();
    require(LearnerTrial(subject, horizon, 1).run() == expected, where + "two runs with one seed differ");
    require(LearnerTrial(subject, horizon, 1, iterations).run() == expected,
            where + "the result depends on how often the host measures");
  });
}

void learner_threads(const Subject& subject) {
  for_horizons(subject, [&](const char* horizon, const std::string& where) {
    const Numbers expected = LearnerTrial(subject, horizon, 1).run();
    for (const int count : {2, 5})
      require(LearnerTrial(subject, horizon, count).run() == expected,
              where + fmt::format("the result on {} threads differs from that on one", count));
  });
}

void restores(const Subject& subject) {
  for_horizons(subject, [&](const char* horizon, const std::string& where) {
    for (const int64_t pause : {1, 3, iterations}) {
      LearnerTrial first(subject, horizon, 1), second(subject, horizon, 1);
      for (first.trainer.begin(); !first.trainer.done() && first.trainer.progress().iteration < pause;)
        first.trainer.step();
      std::string bytes;
      write_with_checksum([&](const Sink& write) { write_checkpoint(Json::object(), first.trainer, write); },
                          [&](std::string_view piece) { bytes += piece; });
      Checkpoint(bytes, "its saved state").restore(second.trainer);
      require(second.finish() == first.finish(),
              where + fmt::format("a run saved and restored after iteration {} differs from an unbroken one; "
                                  "does state() list everything?",
                                  pause));
    }
  });
}

}  // namespace

std::vector<Check> learner_checks() {
  return {{"it publishes distributions, the same ones each time", repeats, true},
          {"threads change no result", learner_threads},
          {"it saves and restores exactly", restores}};
}

}  // namespace gmfg::core
