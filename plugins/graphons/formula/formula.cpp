// W as an expression in u, v and t, read by muParser. The host integrates it, and multiplies densely.
#include <muParser.h>

#include <gmfg/gmfg.hpp>
#include <mutex>
#include <numbers>
#include <set>

#include "comparisons.hpp"

class Formula {
 public:
  static void describe(gmfg::Schema<Formula>& s) {
    s.name("formula");
    s.description("W as an expression in the labels u and v and the time t.");
    s.parameter("expression", &Formula::expression_, "Such as exp(-3 * abs(u - v)), or u + v < 1 ? 1 : 0.1");
    s.parameter("bounds", &Formula::bounds_, "Labels at which W jumps, so that no class straddles them")
        .above(0)
        .below(1);
    s.groups(&Formula::groups);
  }

  void setup() {
    try {
      parser_.EnableOptimizer(expression_.find_first_of("&|") ==
                              std::string::npos);  // it folds 0.5 && 1 to 0
      parser_.DefineVar("u", &u_);
      parser_.DefineVar("v", &v_);
      parser_.DefineVar("t", &t_);
      parser_.DefineConst("pi", std::numbers::pi);
      parser_.SetExpr(without_chains(expression_));
      parser_.Eval();
      if (parser_.GetNumResults() != 1)
        throw gmfg::BadInput("expression",
                             "a comma splits it in two; write decimals with a point, as in 0.5");
      uses_time_ = parser_.GetUsedVar().contains("t");
    } catch (const mu::ParserError& fault) {
      throw gmfg::BadInput("expression",
                           fault.GetMsg() + " (the variables are u, v and t, and a power is u^2)");
    }
  }

  gmfg::LabelGroups groups() const {
    if (!bounds_) return {};
    std::set<double> edges(bounds_->begin(), bounds_->end());
    edges.insert({0, 1});
    return {{edges.begin(), edges.end()}};
  }

  bool varies_in_time() const { return uses_time_; }

  double weight(double u, double v, gmfg::Time time) const {
    const std::lock_guard lock(mutex_);  // the parser reads its variables from fixed places
    u_ = u;
    v_ = v;
    t_ = time;
    const double value = parser_.Eval();
    if (std::isfinite(value) && value > -1e-15) return std::max(value, 0.0);
    const auto text = [](double number) {
      char digits[32];
      return std::string(
          digits, std::to_chars(digits, digits + sizeof digits, number, std::chars_format::general, 6).ptr);
    };
    throw gmfg::BadInput("expression", "it is " + text(value) + " at u = " + text(u) + ", v = " + text(v) +
                                           ", t = " + text(time) + ", but W must be finite and not negative");
  }

 private:
  std::string expression_ = "exp(-3 * abs(u - v))";
  std::optional<std::vector<double>> bounds_;
  mu::Parser parser_;
  mutable std::mutex mutex_;
  mutable double u_ = 0.5, v_ = 0.5, t_ = 0;
  bool uses_time_ = false;
};
GMFG_EXPORT(Formula)
