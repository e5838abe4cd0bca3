// The passes over a model from which all model-based learners and measures are made.
#pragma once

#include <functional>

#include "passes/coupling.hpp"
#include "passes/decision_process.hpp"
#include "passes/regularisation.hpp"
#include "simd/prefetch.hpp"

namespace gmfg::core {

using TileVisitor = std::function<void(const Place&, Tile<const double> action_values)>;
using ArrivalVisitor = std::function<void(const Place&)>;

// Asks for the tile some steps from this place, if there is one.
inline void prefetch_tile(FieldView field, const Place& at, int steps) {
  if (at.time + steps < 0 || at.time + steps >= field.layout().times) return;
  const auto tile = field.tile(at.block, at.time + steps);
  prefetch({tile.data, tile.size()});
}

// For each class: the value of the best response, and what the policy loses against it. The loss is summed
// from terms that are not negative, so it stays accurate however large the values are.
struct Assessment {
  Numbers best_values, losses;
};

// What both kinds of horizon work with.
struct SweepParts {
  Sizes sizes;
  const Executor& executor;
  DecisionProcess& process;
  Coupling& coupling;
  FieldView initial;
};

class Sweeps {
 public:
  virtual ~Sweeps() = default;

  // How the backward passes are made.
  struct Mode {
    // Whether visitors and soft maxima see illegal actions as GMFG_ILLEGAL, and not as their stand-ins.
    bool marks = false;
    const Regularisation* regularisation = nullptr;  // it needs the marks
    double damping = 0;                              // adds to its temperature, but not to the prior's weight
    FieldView first_values{};                        // where a stationary search starts, instead of 0
  };
  // Sets a mode while it lives.
  class Scope {
   public:
    Scope(Sweeps& sweeps, const Mode& mode);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { sweeps_.mode_ = outer_; }
    void start_from(FieldView values) { sweeps_.mode_.first_values = values; }

   private:
    Sweeps& sweeps_;
    Mode outer_;
  };
  void mark_illegal(bool marks) { mode_.marks = marks; }

  virtual void backward(const Bellman& pass, const TileVisitor& visit) = 0;
  // `arrived` sees each tile of the population once it is final, while it is still in the cache.
  virtual void forward(const Flow& pass, const TileVisitor& visit, const ArrivalVisitor& arrived) = 0;
  virtual Assessment assess(FieldView policy, FieldView population, Input neighbourhood) = 0;

  // Where the population is after one step at this place.
  void advance(const Place& at, FieldView policy, FieldView population, const Transitions& transitions,
               Tile<double> next);

 protected:
  explicit Sweeps(const SweepParts& parts)
      : parts_(parts), q_(parts.sizes), spare_(parts.sizes), values_(parts.sizes) {}

  // The state values that `pass` takes from these action values. Returns the policy that attains them,
  // or null for the plain maximum. It leaves `q` as a visitor should see it.
  const double* state_values(const Bellman& pass, const Place& at, const Transitions& transitions,
                             Tile<double> q, double* values);
  Tile<double> marked(const Transitions& transitions, Tile<double> q) const;

  SweepParts parts_;
  TileScratch q_, spare_, values_;
  Mode mode_;

 private:
  const double* regularised_values(const Bellman& pass, const Place& at, const Transitions& transitions,
                                   Tile<double> q, double* values);
  double* response_of(const Bellman& pass, const Place& at) {
    return pass.response.data() != nullptr ? pass.response.tile(at.block, at.time).data : spare_[at].data;
  }

  std::optional<TileScratch> log_priors_;
};

std::unique_ptr<Sweeps> stationary_sweeps(const SweepParts& parts);

}  // namespace gmfg::core
