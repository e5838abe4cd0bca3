#include <fmt/core.h>

#include "check/check.hpp"
#include "game/distribution.hpp"

namespace gmfg::core {
namespace {

constexpr size_t columns = 37;

// Values of this size; every third column is all ties.
Numbers random_values(uint64_t key, size_t actions, double scale) {
  Numbers values(actions * columns);
  for (size_t i = 0; i < values.size(); ++i)
    values[i] = scale * (i % columns % 3 == 0 ? 1 : 2 * to_uniform(random_bits(key, i)) - 1);
  return values;
}

Numbers apply(const Instance& instance, int64_t iteration, size_t actions, Input values) {
  const auto table = instance.handle().table<gmfg_policy>(GMFG_TABLE_POLICY);
  require(table.apply != nullptr, "its table " GMFG_TABLE_POLICY " lacks `apply`");
  Numbers probabilities(values.size(), NAN);
  call(table.apply, instance.self(), iteration, actions, values.size() / actions, values.data(),
       probabilities.data());
  return probabilities;
}

void distributions(const Subject& subject) {
  const auto instance = subject.make();
  for (const size_t actions : {1, 2, 3, 21}) {
    for (const double scale : {1.0, 0.0, 1e-12, 1e3, -1e3, 1e12}) {
      for (const int64_t iteration : {1, 10, 1'000'000}) {
        const Numbers values = random_values(actions, actions, scale),
                      result = apply(*instance, iteration, actions, values);
        const std::string where =
            fmt::format("with {} actions, values of size {:g}, at iteration {}: ", actions, scale, iteration);
        for (size_t column = 0; column < columns; ++column) {
          if (const auto fault = distribution_fault(&result[column], actions, columns, "action"))
            throw std::runtime_error(where + *fault);
        }
        Numbers last(actions);
        for (size_t action = 0; action < actions; ++action) last[action] = values[(action + 1) * columns - 2];
        last = apply(*instance, iteration, actions, last);
        for (size_t action = 0; action < actions; ++action)
          require(!differ(last[action], result[(action + 1) * columns - 2], 1e-9),
                  where + "a row in a batch differs from that row alone");
      }
    }
  }
}

void policy_threads(const Subject& subject) {
  const auto instance = subject.make();
  require_same_under_threads(16, [&](size_t index) {
    return apply(*instance, static_cast<int64_t>(index) + 1, 4, random_values(index, 4, 1));
  });
}

}  // namespace

std::vector<Check> policy_checks() {
  return {{"it returns distributions for any values", distributions, true},
          {"threads change no result", policy_threads}};
}

}  // namespace gmfg::core
