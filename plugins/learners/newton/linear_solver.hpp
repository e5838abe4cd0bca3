// Solves (1 - diag(shrink) J diag(stretch)) x = b by GMRES, with the host's direct solver as its
// preconditioner once the products have cost as much as the factors would. Factors serve until that is so
// again.
#pragma once

#include <functional>

#include "gmres.hpp"

class LinearSolver {
 public:
  struct System {
    Gmres& gmres;
    std::optional<gmfg::Equations> equations;  // without them there is no direct solver
    gmfg::Input stretch, shrink;
    std::function<void(gmfg::Input, gmfg::Output)> subtracted;  // sets minus the product of the second term
    std::function<int(gmfg::Input diagonal)> factor;
  };

  // A checkpoint holds no factors, so they last for one iteration only. Now and then, GMRES alone gets
  // another chance.
  void begin_iteration() {
    has_factors_ = false;
    turns_of_factors_ = std::max<int64_t>(turns_of_factors_ - 1, 0);
  }
  void state(gmfg::Archive& archive) { archive(turns_of_factors_, work_); }
  // So far, in products.
  double work() const { return work_; }
  bool prefers_factors() const { return turns_of_factors_ > 0; }

  // Returns the sign of the determinant, or 0 if there are no factors.
  int factor(const System& system) {
    room_.resize(system.stretch.size());
    for (size_t i = 0; i < room_.size(); ++i) room_[i] = 1 / (system.stretch[i] * system.shrink[i]);
    const int sign = system.factor(room_);
    has_factors_ = sign != 0;
    work_ += system.equations.value().factor_cost();
    return sign;
  }

  // `vector` holds b, and receives x.
  Gmres::Outcome solve(const Chunks& chunks, const System& system, const Gmres::Request& request,
                       gmfg::Output vector) {
    const double cost = system.equations ? system.equations->factor_cost() : HUGE_VAL;
    if (std::isinf(cost) || (cost > static_cast<double>(request.most_products) && !prefers_factors()))
      return iterate(chunks, system, request, vector);
    const gmfg::Numbers right(vector.begin(), vector.end());
    size_t products = 0;
    if (has_factors_ || !prefers_factors()) {
      const auto most = static_cast<size_t>(has_factors_ ? cost / cost_of_solve(system) : cost) + 1;
      const Gmres::Outcome first =
          iterate(chunks, system, {request.share, most, request.keep_positive}, vector);
      if (first.residual <= request.share) return first;
      products = first.products;
      std::ranges::copy(right, vector.data());
    }
    constexpr int64_t turns = 5;
    if (factor(system) == 0) {
      turns_of_factors_ = 0;
    } else if (!prefers_factors()) {
      turns_of_factors_ = turns;
    }
    Gmres::Outcome second = iterate(chunks, system, request, vector);
    second.products += products;
    return second;
  }

 private:
  // Each new vector is also made orthogonal to all before it.
  static double work_of(size_t products, double each) {
    const auto count = static_cast<double>(products);
    return count * (each + count / 50);
  }
  // In products, with its own. A solve reads all the factors, so it is slow where they are large.
  static double cost_of_solve(const System& system) {
    return 2 + system.equations.value().factor_cost() / 40;
  }

  Gmres::Outcome iterate(const Chunks& chunks, const System& system, const Gmres::Request& request,
                         gmfg::Output vector) {
    if (!has_factors_) {
      const Gmres::Outcome outcome = system.gmres.solve(chunks, system.subtracted, request, vector);
      work_ += work_of(outcome.products, 1);
      return outcome;
    }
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
        system.gmres.solve(chunks, multiply, {request.share, request.most_products, false}, vector);
    precondition(vector, vector);
    work_ += work_of(outcome.products + 1, cost_of_solve(system));
    return outcome;
  }

  gmfg::Numbers room_;
  bool has_factors_ = false;
  int64_t turns_of_factors_ = 0;  // iterations in which it factors at once
  double work_ = 0;
};
