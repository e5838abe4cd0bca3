// Fast products against dense ones, made from each graphon's definition as it is written here.
#include <doctest/doctest.h>

#include "config/parameters.hpp"
#include "passes/classes.hpp"
#include "yaml/yaml.hpp"

using namespace gmfg;
using namespace gmfg::core;

namespace {

// W(u, v), and its integral over v from 0.
struct Definition {
  const char* yaml;
  double (*weight)(double u, double v);
  double (*antiderivative)(double u, double v);
};

double below_kink(double u, double v) { return (1 - u) * v - std::pow(std::max(v - u, 0.0), 2) / 2; }
double power_weight(double u, double v) { return 0.49 * std::pow(u * v, -0.3); }
double power_integral(double u, double v) { return 0.7 * std::pow(u, -0.3) * std::pow(v, 0.7); }

// NOLINTNEXTLINE(bugprone-throwing-static-initialization): a throw would fail the tests, as it should
const Definition definitions[] = {
    {"uniform_attachment", [](double u, double v) { return 1 - std::max(u, v); }, below_kink},
    {"{name: formula, expression: '1 - max(u, v)'}", [](double u, double v) { return 1 - std::max(u, v); },
     below_kink},
    {"ranked_attachment", [](double u, double v) { return 1 - u * v; },
     [](double u, double v) { return v - u * v * v / 2; }},
    {"{name: erdos_renyi, p: 0.3}", [](double, double) { return 0.3; },
     [](double, double v) { return 0.3 * v; }},
    {"threshold", [](double u, double v) { return u + v < 1 - 1e-9 ? 1.0 : 0.0; },
     [](double u, double v) { return std::min(v, 1 - u); }},
    {"{name: formula, expression: 'v < 0.37 * u'}",
     [](double u, double v) { return v < 0.37 * u ? 1.0 : 0.0; },
     [](double u, double v) { return std::min(v, 0.37 * u); }},
    {"{name: power_law, exponent: 0.3}", power_weight, power_integral},
    {"{name: formula, expression: '0.49 * (u * v)^(-0.3)'}", power_weight, power_integral},
    {"{name: block, sizes: [41, 59], weights: [[2, 0], [0.5, 1]]}",
     [](double u, double v) { return u < 0.41 ? (v < 0.41 ? 2 : 0) : (v < 0.41 ? 0.5 : 1); },
     [](double u, double v) { return u < 0.41 ? 2 * std::min(v, 0.41) : v - 0.5 * std::min(v, 0.41); }},
};

}  // namespace

TEST_CASE("each graphon's product is the dense one") {
  const Registry registry;

  for (const Definition& definition : definitions) {
    for (const size_t count : {1, 2, 7, 49, 64}) {
      for (const bool midpoint : {false, true}) {
        INFO(std::string(definition.yaml), ", classes ", count, ", midpoint ", midpoint);
        const Instance instance(
            validate_plugin(parse_yaml(definition.yaml, {"test", {}}), GMFG_KIND_GRAPHON, registry),
            GMFG_KIND_GRAPHON, registry);
        Sizes sizes{};
        sizes.classes = sizes.block_width = count;
        const Classes classes(sizes, midpoint, equal_division(count));
        instance.graphon().prepare(classes.partition());
        CHECK(instance.graphon().dense() == (instance.plugin().name == "formula"));
        Numbers in(2 * count), out(in.size());
        std::ranges::generate(in, [random = Random(count)]() mutable { return random.uniform(); });
        instance.graphon().multiply(in, out, {0});
        const auto n = static_cast<double>(count);
        double worst = 0;
        for (size_t i = 0; i < out.size(); ++i) {
          const double u = (static_cast<double>(i % count) + 0.5) / n;
          double expected = 0;
          for (size_t j = 0; j < count; ++j) {
            const double left = static_cast<double>(j) / n;
            expected += in[i - i % count + j] * (midpoint ? definition.weight(u, left + 0.5 / n) / n
                                                          : definition.antiderivative(u, left + 1 / n) -
                                                                definition.antiderivative(u, left));
          }
          worst = std::max(worst, std::abs(out[i] - expected));
        }
        CHECK(worst < (instance.graphon().dense() ? 1e-9 : 1e-13));
      }
    }
  }
}
