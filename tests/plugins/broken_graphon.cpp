// W(u, v) = v, with one fault for each of `gmfg check`'s checks.
#include <gmfg/gmfg.hpp>

struct BrokenGraphon {
  std::string fault = "none";
  gmfg::Partition classes;
  mutable volatile double shared = 0;

  static void describe(gmfg::Schema<BrokenGraphon>& s) {
    s.name("broken_graphon");
    s.description("Has a fault.");
    s.parameter("fault", &BrokenGraphon::fault, "Which")
        .one_of({"none", "negative", "time", "integral", "product", "nan_product", "threads"});
  }

  bool varies_in_time() const { return false; }
  double weight(double /*u*/, double v, gmfg::Time time) const {
    return fault == "negative" ? v - 0.5 : fault == "time" ? v + time : v;
  }
  double integral(double /*u*/, double from, double to) const {
    return (to - from) * (fault == "integral" ? to : (from + to) / 2);
  }

  bool prepare(const gmfg::Partition& partition) {
    classes = partition;
    return true;
  }
  void multiply(gmfg::Input in, gmfg::Output out) const {
    volatile double own = 0;
    volatile double& total = fault == "threads" ? shared : own;
    total = fault == "nan_product" ? NAN : 0;
    for (size_t j = fault == "product" ? 1 : 0; j < in.size(); ++j)
      total = total + classes.label(j) * classes.width(j) * in[j];
    for (double& entry : out) entry = total;
  }
};
GMFG_EXPORT(BrokenGraphon)
