#include "run/start.hpp"

#include <fmt/core.h>

#include "results/arrays.hpp"
#include "support/words.hpp"

namespace gmfg::core {
namespace {

constexpr double single_precision_slack = 1e-6;  // of the sum of a row

std::string shape_in_words(const Shape& shape) {
  std::vector<std::string> extents;
  for (const size_t extent : shape) extents.push_back(std::to_string(extent));
  return "[" + join(extents, ", ") + "]";
}

// The rows of a policy over the game's own actions, and how to name one.
class PolicyRows {
 public:
  PolicyRows(const fs::path& file, const Engine& engine) : file_(file), engine_(engine) {}

  // Calls visit(time, class, state) in the order of time.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (int time = 0; time < engine_.sizes().steps(); ++time) {
      for (size_t d = 0; d < engine_.sizes().classes; ++d) {
        for (size_t state = 0; state < engine_.sizes().states; ++state) visit(time, d, state);
      }
    }
  }

  [[noreturn]] void fail(int time, size_t label_class, size_t state, const std::string& fault) const {
    throw BadInput(at(time, label_class, state, fault));
  }
  std::string at(int time, size_t label_class, size_t state, const std::string& fault) const {
    return fmt::format("{}: {}{}, {}: {}", file_.string(),
                       engine_.sizes().stationary() ? "" : fmt::format("time {}, ", time),
                       engine_.classes().title(label_class),
                       numbered("state", state, engine_.problem().game().describe_states().names), fault);
  }
  std::string action(size_t index) const {
    return numbered("action", index, engine_.problem().game().describe_actions().names);
  }

 private:
  const fs::path& file_;
  const Engine& engine_;
};

Field read_policy(const NpyArray& array, const Sizes& sizes, const PolicyRows& rows) {
  Field policy(sizes.policy());
  size_t first = 0;
  rows.for_each([&](int time, size_t d, size_t state) {
    const Tile<double> tile = policy.span().of_class(time, d);
    double total = 0;
    for (size_t action = 0; action < sizes.actions; ++action) {
      const double probability = tile(state, action, 0) = array[first + action];
      if (!(probability >= -negative_slack))
        rows.fail(time, d, state, fmt::format("{} has the probability {}", rows.action(action), probability));
      total += probability;
    }
    if (!(std::abs(total - 1) <= single_precision_slack))
      rows.fail(time, d, state, fmt::format("the probabilities sum to {:.9g}, not 1", total));
    for (size_t action = 0; action < sizes.actions; ++action)
      tile(state, action, 0) = std::max(tile(state, action, 0), 0.0) / total;
    first = (first + sizes.actions) % array.size();
  });
  return policy;
}

void store_policy(FieldView stored, const Game& game, FieldSpan<double> policy) {
  if (game.has_illegal_actions()) return game.slots().gather(stored, policy);
  std::ranges::copy(stored, policy.data());
}

}  // namespace

void load_answer(const StoredRun& run, const Engine& engine, Answer& answer) {
  const Game& game = engine.problem().game();
  const auto [policy, population] = answer.overwrite();
  if (!game.has_illegal_actions()) return run.resample(engine.classes().edges(), policy, population);
  Field stored(engine.problem().stored_sizes().policy());
  run.resample(engine.classes().edges(), stored, population);
  store_policy(stored, game, policy);
}

void require_policy_shape(const fs::path& file, const Sizes& sizes) {
  const Shape found = StoredArray(file)->shape(), whole = shape_of(sizes.policy(), sizes.stationary(), true),
              one{sizes.states, sizes.actions};
  Shape classless = whole;
  classless.erase(classless.end() - 3);
  if (found == whole || found == one || (found == classless && sizes.classes == 1)) return;
  throw BadInput(fmt::format(
      "{} has the shape {}, but a policy here is {}, which is [{}class, state, action], or {} for all alike",
      file.string(), shape_in_words(found), shape_in_words(whole), sizes.stationary() ? "" : "time, ",
      shape_in_words(one)));
}

std::optional<std::string> load_policy(const fs::path& file, Engine& engine, Answer& answer) {
  const Game& game = engine.problem().game();
  const Sizes sizes = engine.problem().stored_sizes();
  require_policy_shape(file, sizes);
  const PolicyRows rows(file, engine);
  const Field given = read_policy(*StoredArray(file), sizes, rows);
  store_policy(given, game, answer.overwrite().first);
  if (!game.has_illegal_actions()) return {};

  // What is legal may depend on the population that this policy brings about. Then a state counts by its
  // mass.
  const bool by_mass = game.legality_reads_neighbourhood();
  if (game.has_model() && by_mass) answer.adopt_induced();
  const Field values = answer.stored_action_values(Field(engine.sizes().policy()));
  std::optional<std::string> illegal_use;
  rows.for_each([&](int time, size_t d, size_t state) {
    const double mass = by_mass ? answer.population().of_class(time, d)(state, 0) : 1;
    for (size_t action = 0; action < sizes.actions && !illegal_use; ++action) {
      const double probability = given.view().of_class(time, d)(state, action, 0);
      if (mass * probability > single_precision_slack &&
          std::isinf(values.view().of_class(time, d)(state, action, 0)))
        illegal_use = rows.at(
            time, d, state,
            fmt::format("{} is illegal, but has the probability {:.6g}", rows.action(action), probability));
    }
  });
  return illegal_use;
}

}  // namespace gmfg::core
