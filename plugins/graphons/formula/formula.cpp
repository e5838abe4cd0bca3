// W as an expression in u, v and t. The host integrates it, and multiplies densely.
#include <gmfg/gmfg.hpp>
#include <set>

#include "expression.hpp"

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
    formula_.emplace(expression_, std::vector<std::string>{"u", "v", "t"});
    uses_time_ = formula_->uses("t");
  }

  gmfg::LabelGroups groups() const {
    if (!bounds_) return {};
    std::set<double> edges(bounds_->begin(), bounds_->end());
    edges.insert({0, 1});
    return {{edges.begin(), edges.end()}};
  }

  bool varies_in_time() const { return uses_time_; }

  double weight(double u, double v, gmfg::Time time) const {
    const double value = (*formula_)({u, v, static_cast<double>(time)});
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
  std::optional<readers::Expression> formula_;
  bool uses_time_ = false;
};
GMFG_EXPORT(Formula)
