#include "run/checkpoint.hpp"

#include "run/identity.hpp"
#include "target.hpp"
#include "yaml/yaml.hpp"

using namespace gmfg::core;

// Restores into a tiny run. The checksum is mended first, or nothing behind it would be reached.
void parse(std::string_view input) {
  static const auto registry = std::make_shared<const Registry>();
  static const Node root =
      parse_yaml("{game: sis, horizon: 2, labels: {classes: 2}, learner: fixed_point}", {"trial", {}});
  std::string bytes(input.substr(0, std::max<size_t>(input.size(), 4) - 4));
  const uint32_t sum = checksum(bytes.data(), bytes.size());
  bytes.append(reinterpret_cast<const char*>(&sum), sizeof sum);

  const Checkpoint checkpoint(bytes, "input");
  const Plan plan(validate_experiment(root, registry), {1, checkpoint.inherited()});
  if (first_change(checkpoint.identity(), plan, checkpoint.progress().stage)) return;
  Trainer trainer(plan.model()->engine(), plan.stages(), 1);
  trainer.prepare();
  checkpoint.restore(trainer);
  history_csv(trainer.progress().history);
}
