// Sweeps over a finite horizon. A block runs through all times on its own wherever it can; only transitions
// that read the live neighbourhood need all blocks to meet at each step.
#pragma once

#include "passes/sweeps.hpp"

namespace gmfg::core {

// The host's work that shares a backward pass, and with it the game's calls and the cache.
struct FusedWork {
  // Sees each tile of the optimal Q before the pass's visitor does, and writes its state values.
  std::function<void(const Place&, Tile<const double> q, double* values)> assess{};
  std::function<void(size_t worker, const Block&)> after_block{};
};

class FiniteSweeps final : public Sweeps {
 public:
  explicit FiniteSweeps(const SweepParts& parts)
      : Sweeps(parts), best_q_(parts.sizes), best_values_(parts.sizes) {}

  void backward(const Bellman& pass, const TileVisitor& visit) override { backward(pass, visit, {}); }
  void backward(const Bellman& pass, const TileVisitor& visit, const FusedWork& fused);
  void forward(const Flow& pass, const TileVisitor& visit, const ArrivalVisitor& arrived) override;
  // One block's part of a forward pass whose moves ignore the neighbourhood. Its features stay unmixed.
  void forward(size_t worker, const Block& block, const Flow& pass, const ArrivalVisitor& arrived);

  Assessment assess(FieldView policy, FieldView population, Input neighbourhood) override;
  // One step of that, on one tile of the optimal Q. It writes the state values.
  void assess(const Place& at, Tile<const double> q, const double* policy, FieldView population,
              double* values, Assessment& sums) const;
  // True if a few tiles already show that the mean loss exceeds the limit. No term of it is negative.
  bool surely_loses(FieldView policy, FieldView population, Input neighbourhood, Input shares, double limit);

 private:
  template <class Body>
  void for_blocks(const Body& body);
  void backward(Place at, const Bellman& pass, const TileVisitor& visit, const FusedWork& fused);
  void arrive(const Place& at, const Flow& pass, const TileVisitor& visit, const ArrivalVisitor& arrived);
  Tile<double> action_values(const Place& at, Input neighbourhood, const Transitions& transitions,
                             const double* later_values);
  void add_losses(const Place& at, Tile<const double> q, const double* policy, FieldView population,
                  double* values, double* losses) const;

  TileScratch best_q_, best_values_;  // for fused work, if the pass itself has others
};

}  // namespace gmfg::core
