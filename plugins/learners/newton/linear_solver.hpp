// Solves (1 - diag(shrink) J diag(stretch)) x = b by GMRES, with the host's direct solver as its
// preconditioner once the products have cost as much as the factors would. Factors serve until that is so
// again.
#pragma once

#include <functional>

#include "gmres.hpp"

class LinearSolver {
 public:
  struct System {
    std::optional<gmfg::Equations> equations;  // without them there is no direct solver
    gmfg::Input stretch, shrink;
    std::function<void(gmfg::Input, gmfg::Output)> subtracted;  // sets minus the product of the second term
    std::function<int(gmfg::Input diagonal)> factor;
  };

  // Factors are not stored, so they last for one iteration only.
  void begin_iteration() { has_factors_ = false; }
  void state(gmfg::Archive& archive) { archive(prefers_factors_); }
  bool prefers_factors() const { return prefers_factors_ != 0; }

  // Returns the sign of the determinant, or 0 if there are no factors.
  int factor(const System& system) {
    room_.resize(system.stretch.size());
    for (size_t i = 0; i < room_.size(); ++i) room_[i] = 1 / (system.stretch[i] * system.shrink[i]);
    const int sign = system.factor(room_);
    has_factors_ = sign != 0;
    return sign;
  }

  // `vector` holds b, and receives x.
  Gmres::Outcome solve(const Chunks& chunks, const System& system, const Gmres::Request& request,
                       gmfg::Output vector) {
    constexpr double cost_of_solve = 4;  // in products, with its own product
    const double cost = system.equations ? system.equations->factor_cost() : HUGE_VAL;
    if (std::isinf(cost) || (cost > static_cast<double>(request.most_products) && !prefers_factors()))
      return gmres_.solve(chunks, system.subtracted, request, vector);
    const gmfg::Numbers right(vector.begin(), vector.end());
    size_t products = 0;
    if (has_factors_ || !prefers_factors()) {
      const auto most = static_cast<size_t>(has_factors_ ? cost / cost_of_solve : cost) + 1;
      const Gmres::Outcome first =
          iterate(chunks, system, {request.share, most, request.keep_positive}, vector);
      if (first.residual <= request.share) return first;
      products = first.products;
      std::ranges::copy(right, vector.data());
    }
    prefers_factors_ = factor(system) != 0 ? 1 : 0;
    Gmres::Outcome second = iterate(chunks, system, request, vector);
    second.products += products;
    return second;
  }

 private:
  Gmres::Outcome iterate(const Chunks& chunks, const System& system, const Gmres::Request& request,
                         gmfg::Output vector) {
    if (!has_factors_) return gmres_.solve(chunks, system.subtracted, request, vector);
    gmfg::Numbers solved(vector.size());
    const auto precondition = [&](gmfg::Input in, gmfg::Output out) {
      for (size_t i = 0; i < in.size(); ++i) room_[i] = in[i] / system.shrink[i];
      system.equations.value().solve(room_, out);
      for (size_t i = 0; i < in.size(); ++i) out[i] /= system.stretch[i];
    };
    const auto multiply = [&](gmfg::Input in, gmfg::Output out) {
      precondition(in, solved);
      system.subtracted(solved, out);
      for (size_t i = 0; i < in.size(); ++i) out[i] += solved[i] - in[i];
    };
    const Gmres::Outcome outcome =
        gmres_.solve(chunks, multiply, {request.share, request.most_products, false}, vector);
    precondition(vector, vector);
    return outcome;
  }

  Gmres gmres_;
  gmfg::Numbers room_;
  bool has_factors_ = false;
  int64_t prefers_factors_ = 0;
};
