// A learner that drifts toward the first action, with one fault for each of `gmfg check`'s checks.
#include <gmfg/gmfg.hpp>

struct BrokenLearner {
  std::string fault = "none";
  double count = 0;

  static void describe(gmfg::Schema<BrokenLearner>& s) {
    s.name("broken_learner");
    s.description("Has a fault.");
    s.parameter("fault", &BrokenLearner::fault, "Which")
        .one_of({"none", "sum", "watched", "threads", "forgets", "peeks"});
  }

  gmfg::Needs needs(const gmfg::Sizes& /*sizes*/) const { return {}; }
  void start(const gmfg::Run& /*run*/) {}

  void iterate(const gmfg::Run& run, gmfg::Iteration& iteration) {
    if (fault == "peeks") run.oracle().induced();
    count += fault == "threads"                         ? static_cast<double>(run.sizes().workers)
             : fault == "watched" && !iteration.watched ? 2
                                                        : 1;
    gmfg::Field policy(run.sizes().policy(), 1 / (count + static_cast<double>(run.sizes().actions)));
    run.for_tiles([&](const gmfg::Place& at) {
      const auto tile = policy.tile(at.block, at.time);
      for (size_t column = 0; fault != "sum" && column < tile.columns(); ++column) tile[column] *= 1 + count;
    });
    run.publish_policy(policy);
  }

  void state(gmfg::Archive& archive) {
    if (fault != "forgets") archive(count);
  }
};
GMFG_EXPORT(BrokenLearner)
