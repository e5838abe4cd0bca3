// Agents feel those whose labels are close to their own.
// <gmfg/graphon.hpp> shows how to add time, exact cell integrals and a fast product.
#include <gmfg/gmfg.hpp>

struct TemplateName {
  double reach = 0.3;

  static void describe(gmfg::Schema<TemplateName>& s) {
    s.name("template_name");
    s.version("0.1.0");
    s.description("Influence fades with the distance between labels.");
    s.parameter("reach", &TemplateName::reach, "Distance over which it falls by the factor e").above(0);
  }

  // The influence of label v on label u: finite, and not negative.
  double weight(double u, double v) const { return std::exp(-std::abs(u - v) / reach); }
};
GMFG_EXPORT(TemplateName)
