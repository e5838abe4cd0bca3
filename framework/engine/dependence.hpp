// Which features the rewards or the transitions of each state read. Features that no state reads together get
// one colour, and one evaluation of the game then gives the derivatives in all of them (Curtis, Powell and
// Reid, 1974).
#pragma once

#include <functional>
#include <optional>

#include "engine/engine.hpp"

namespace gmfg::core {

// A dependence is incomplete if its slopes leave more than this share of a change unexplained.
constexpr double unexplained_share = 1e-3;

struct Dependence {
  struct Reader {
    int32_t feature;
    std::vector<int32_t> items;  // states, or pairs
  };
  using Colour = std::vector<Reader>;

  std::vector<Colour> colours;
  bool of_pairs = false;  // the actions of a state read different features, so that fewer colours do
  bool certain = false;   // it was not found by trying, so it cannot have missed anything
};

// Every state reads every feature.
Dependence full_dependence(size_t states, size_t features);

// Writes numbers [rows][S][batch.count] that change if the game's answer for that state does.
using Probe = std::function<void(const Batch& batch, Numbers& out)>;

// Moves each feature in turn to both ends of its range, in a few classes. Empty if it takes more colours than
// `most_colours`. What it misses must be caught where the derivatives are taken.
class DependenceFinder {
 public:
  // `least` and `greatest` are from Coupling::range, and must outlive it.
  DependenceFinder(Engine& engine, Input least, Input greatest);

  // If the probe's rows are so many actions, they may be told apart.
  std::optional<Dependence> find(int time, size_t most_colours, const Probe& probe, size_t actions = 1) const;

 private:
  using Readers = std::vector<std::vector<int32_t>>;  // the items that read each feature

  bool try_class(int time, size_t label_class, double reach, size_t items, size_t most_entries,
                 const Probe& probe, Readers& readers) const;

  const Engine& engine_;
  Input least_, greatest_;
  size_t features_;
  Numbers typical_;  // the neighbourhood of a random population
};

}  // namespace gmfg::core
