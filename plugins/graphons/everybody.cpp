// The two graphons that a game's layers most often want.
#include <gmfg/gmfg.hpp>

struct Everybody {
  gmfg::Partition classes;

  static void describe(gmfg::Schema<Everybody>& s) {
    s.name("everybody");
    s.description("W = 1: the mean over all agents, as for a global price.");
    s.multiplies_many_rows();
  }

  double weight(double /*u*/, double /*v*/) const { return 1; }
  double integral(double /*u*/, double from, double to) const { return to - from; }

  bool prepare(const gmfg::Partition& partition) {
    classes = partition;
    return true;
  }

  void multiply(gmfg::Input in, gmfg::Output out) const {
    for (size_t first = 0; first < in.size(); first += classes.classes()) {
      double mean = 0;
      for (size_t d = 0; d < classes.classes(); ++d) mean += classes.width(d) * in[first + d];
      std::fill_n(&out[first], classes.classes(), mean);
    }
  }
};

// W is 1 / the share of a class within it, and 0 between classes. Until the classes are known, there is one.
struct OwnClass {
  std::vector<double> edges{0, 1};

  static void describe(gmfg::Schema<OwnClass>& s) {
    s.name("own_class");
    s.description("The mean over the agent's own class.");
    s.multiplies_many_rows();
  }

  size_t class_at(double u) const {
    return std::upper_bound(edges.begin() + 1, edges.end() - 1, u) - edges.begin() - 1;
  }

  double weight(double u, double v) const {
    const size_t d = class_at(u);
    return class_at(v) == d ? 1 / (edges[d + 1] - edges[d]) : 0;
  }
  double integral(double u, double from, double to) const {
    const size_t d = class_at(u);
    return std::max(std::min(to, edges[d + 1]) - std::max(from, edges[d]), 0.0) * weight(u, u);
  }

  bool prepare(const gmfg::Partition& classes) {
    edges.assign(classes.abi().edges, classes.abi().edges + classes.classes() + 1);
    return true;
  }
  void multiply(gmfg::Input in, gmfg::Output out) const { std::ranges::copy(in, out.begin()); }
};
GMFG_EXPORT(Everybody, OwnClass)
