// The n players of a finite game, and who feels whom.
#pragma once

#include "engine/engine.hpp"
#include "support/by_time.hpp"

namespace gmfg::core {

// Row j lists those who feel player j, with the weight xi_ij / n. Nobody feels themselves.
class Influence {
 public:
  explicit Influence(size_t players) : players_(players) {}

  // Takes the next player's row, with one weight for every player. A crowded row is kept whole, since it
  // then adds up as vectors.
  void add_row(Input weights);
  // From rows that say whom each player feels.
  static Influence of_network(const SparseMatrix& feelings);

  size_t links() const { return rows_.values.size(); }
  // felt[i] += amount times the weight with which i feels this player.
  void spread(size_t player, double amount, double* felt) const;
  // Calls visit(i, weight) for each who feels this player.
  template <class Visit>
  void for_influenced(size_t player, const Visit& visit) const {
    for (size_t entry = rows_.starts[player]; entry < rows_.starts[player + 1]; ++entry) {
      if (rows_.values[entry] != 0) visit(static_cast<size_t>(rows_.columns[entry]), rows_.values[entry]);
    }
  }

 private:
  size_t players_;
  SparseMatrix rows_;
};

struct Players {
  std::vector<std::string> ids;
  std::vector<double> labels;
  std::vector<size_t> class_of;
  std::vector<std::vector<Influence>> influences;  // of each layer: one for each time, or one for all
  std::string edges;                               // "network", "weighted" or "sampled"

  size_t size() const { return labels.size(); }
  const Influence& influence(size_t layer, int time) const { return at_time(influences[layer], time); }
  // All of them, with their features [K][n].
  Batch batch(int time, const double* felt) const;
};

Players players_of_network(const Engine& engine);
// Player i has a label drawn from the i-th of n equal intervals. Edges have the weight W, or, if `sampled`,
// exist with probability W; where W exceeds 1 they exist, with that weight.
Players players_of_graphon(const Engine& engine, size_t count, bool sampled, uint64_t seed);

}  // namespace gmfg::core
