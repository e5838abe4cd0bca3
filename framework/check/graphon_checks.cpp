#include <fmt/core.h>

#include <numeric>

#include "check/check.hpp"
#include "passes/classes.hpp"

namespace gmfg::core {
namespace {

constexpr int horizon = 12;

// A graphon that is ready to multiply on some classes. A network has its own.
class GraphonTrial {
 public:
  GraphonTrial(const Subject& subject, size_t count, bool midpoint) : instance_(subject.make()) {
    std::optional<Nodes> nodes;
    if (graphon().own().is_network()) nodes = graphon().own().group(0);
    LabelGroups groups = graphon().groups();
    drop_empty_groups(groups);
    Sizes sizes{};
    sizes.horizon = horizon;
    sizes.classes = sizes.block_width = nodes ? nodes->classes : count;
    classes_ = std::make_unique<Classes>(
        sizes, midpoint, nodes ? division_by_nodes(*nodes, groups) : division_by_groups(count, groups));
    graphon().prepare(classes_->partition());
  }

  CompleteGraphon& graphon() const { return instance_->graphon(); }
  Partition partition() const { return classes_->partition(); }
  size_t size() const { return partition().classes(); }

  Numbers random_rows(uint64_t key, size_t rows) const {
    Numbers numbers(rows * size());
    std::ranges::generate(numbers, [random = Random(key)]() mutable { return random.uniform(); });
    return numbers;
  }

 private:
  std::unique_ptr<Instance> instance_;
  std::unique_ptr<Classes> classes_;
};

void weights(const Subject& subject) {
  const GraphonTrial trial(subject, 23, false);
  const Numbers labels = trial.random_rows(1, 1);
  Numbers first(labels.size()), later(labels.size());
  for (const double u : Input(labels).first(std::min<size_t>(labels.size(), 50))) {
    trial.graphon().weights(u, labels, first, {0});
    for (int time = 1; time <= horizon; ++time) {
      trial.graphon().weights(u, labels, later, {time});
      require(later == first || trial.graphon().own().varies_in_time(),
              fmt::format("W is declared independent of time, but changes at time {}", time));
    }
  }
}

void cells(const Subject& subject) {
  for (const size_t count : {1, 7}) {
    const GraphonTrial trial(subject, count, false);
    const Partition classes = trial.partition();
    Random random(2);
    for (int round = 0; round < 100 && trial.graphon().own().has_integrals(); ++round) {
      const Time time{round % (horizon + 1)};
      const auto any_class = [&] {
        return static_cast<size_t>(random.below(static_cast<int>(trial.size())));
      };
      const double u = classes.label(any_class());
      const Input edges(classes.abi().edges + any_class(), 2);
      double own = 0, summed = 0;
      trial.graphon().integrals(u, edges, {&own, 1}, time);
      trial.graphon().quadrature(u, edges, {&summed, 1}, time);
      require(!differ(own + 1e-4, summed + 1e-4, 1e-5),
              fmt::format("its integral of W({:.4g}, v) from {:.4g} to {:.4g} is {:.9g}, but quadrature of W "
                          "gives {:.9g}",
                          u, edges[0], edges[1], own, summed));
    }
  }
}

void product(const Subject& subject) {
  for (const size_t count : {1, 2, 7, 20}) {
    for (const bool midpoint : {false, true}) {
      const GraphonTrial trial(subject, count, midpoint);
      const Numbers in = trial.random_rows(3, 3);
      Numbers out(in.size()), row(trial.size());
      for (int time = 0; time <= horizon && !trial.graphon().dense(); ++time) {
        trial.graphon().multiply(in, out, {time});
        const auto forward = [&](Input from, Output to) { trial.graphon().multiply(from, to, {time}); };
        const auto adjoint = [&](Input from, Output to) {
          trial.graphon().multiply_adjoint(from, to, {time});
        };
        require(!trial.graphon().own().has_adjoint() || are_adjoint(forward, adjoint, trial.partition()),
                fmt::format("with {} classes, its adjoint product is not that of W(v, u) at time {}",
                            trial.size(), time));
        for (size_t i = 0; i < out.size(); i += trial.size() / 50 + 1) {
          const size_t d = i % trial.size();
          trial.graphon().matrix_row(trial.partition(), d, row, {time});
          const double expected = std::inner_product(row.begin(), row.end(), &in[i - d], 0.0);
          require(!differ(out[i] + 1e-4, expected + 1e-4, 1e-7),
                  fmt::format("with {} classes and {} quadrature, its product for class {} at time {} is "
                              "{:.9g}, but W gives {:.9g}",
                              trial.size(), midpoint ? "midpoint" : "cell", d, time, out[i], expected));
        }
      }
    }
  }
}

void graphon_threads(const Subject& subject) {
  const GraphonTrial trial(subject, 101, true);
  require_same_under_threads(horizon + 1, [&](size_t index) {
    const Numbers in = trial.random_rows(index, 1);
    Numbers out(2 * in.size());
    trial.graphon().multiply(in, Output(out).first(in.size()), {static_cast<int>(index)});
    trial.graphon().weights(in[0], in, Output(out).last(in.size()), {static_cast<int>(index)});
    return out;
  });
}

}  // namespace

std::vector<Check> graphon_checks() {
  return {{"W is finite, not negative, and constant in time unless declared", weights, true},
          {"its cell integrals agree with W, if it has them", cells},
          {"its fast product agrees with W, if it has one", product},
          {"threads change no result", graphon_threads}};
}

}  // namespace gmfg::core
