// Graphons as a third party might write them.
#include <gmfg/gmfg.hpp>

// It states its groups.
struct Towns {
  std::vector<double> edges{0, 0.1, 1};

  static void describe(gmfg::Schema<Towns>& s) {
    s.name("towns");
    s.description("A village and a city.");
    s.parameter("edges", &Towns::edges, "Where they begin and end");
    s.groups(&Towns::towns);
  }
  gmfg::LabelGroups towns() const { return {edges, {"=village", "city"}}; }
  double weight(double u, double v) const { return (u < edges[1]) == (v < edges[1]) ? 1 : 0.1; }
};

// Its product takes the classes to be equal, as they always were in version 1.0.
struct EqualOnly {
  static void describe(gmfg::Schema<EqualOnly>& s) {
    s.name("equal_only");
    s.description("W(u, v) = 1 - v.");
  }
  double weight(double /*u*/, double v) const { return 1 - v; }
  bool prepare(const gmfg::Partition& /*classes*/) { return true; }
  void multiply(gmfg::Input in, gmfg::Output out) const {
    const double width = 1 / static_cast<double>(in.size());
    double total = 0;
    for (size_t j = 0; j < in.size(); ++j)
      total += width * weight(0, (static_cast<double>(j) + 0.5) * width) * in[j];
    std::ranges::fill(out, total);
  }
};
GMFG_EXPORT(Towns, EqualOnly)
