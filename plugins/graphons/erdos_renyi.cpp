// W(u, v) = p. With p = 1 and one class, this is the ordinary mean field game.
#include <gmfg/gmfg.hpp>

struct ErdosRenyi {
  double p = 0.5;
  gmfg::Partition classes;

  static void describe(gmfg::Schema<ErdosRenyi>& s) {
    s.name("erdos_renyi");
    s.description("W(u, v) = p. With p = 1 and one class, the ordinary mean field game.");
    s.parameter("p", &ErdosRenyi::p, "Density of links").probability();
  }

  double weight(double /*u*/, double /*v*/) const { return p; }
  double integral(double /*u*/, double from, double to) const { return p * (to - from); }

  bool prepare(const gmfg::Partition& partition) {
    classes = partition;
    return true;
  }

  void multiply(gmfg::Input in, gmfg::Output out) const {
    double total = 0;
    for (size_t j = 0; j < in.size(); ++j) total += classes.width(j) * in[j];
    std::fill(out.begin(), out.end(), p * total);
  }
};
GMFG_EXPORT(ErdosRenyi)
