// W(u, v) = (1 - a)^2 (uv)^(-a): graphs with hubs (Borgs, Chayes, Cohn and Zhao, 2019). It is unbounded,
// has mean 1, and has rank one.
#include <gmfg/gmfg.hpp>

struct PowerLaw {
  double exponent = 0.5;
  gmfg::Partition classes;
  std::vector<double> receiving, sending;  // w[d, j] = receiving[d] sending[j]

  static void describe(gmfg::Schema<PowerLaw>& s) {
    s.name("power_law");
    s.description("W(u, v) = (1 - a)^2 (uv)^(-a): a few hubs with small labels have most links.");
    s.parameter("exponent", &PowerLaw::exponent, "The exponent a").at_least(0).below(1);
    s.adjoint_product(&PowerLaw::multiply_adjoint);
  }

  double factor(double u) const { return (1 - exponent) * std::pow(u, -exponent); }
  double factor_integral(double from, double to) const {
    return std::pow(to, 1 - exponent) - std::pow(from, 1 - exponent);
  }

  double weight(double u, double v) const { return factor(u) * factor(v); }
  double integral(double u, double from, double to) const { return factor(u) * factor_integral(from, to); }

  bool prepare(const gmfg::Partition& partition) {
    classes = partition;
    for (size_t d = 0; d < classes.classes(); ++d) {
      receiving.push_back(factor(classes.label(d)));
      sending.push_back(classes.midpoint() ? receiving[d] * classes.width(d)
                                           : factor_integral(classes.lower(d), classes.upper(d)));
    }
    return true;
  }

  void multiply(gmfg::Input in, gmfg::Output out) const {
    double total = 0;
    for (size_t j = 0; j < in.size(); ++j) total += sending[j] * in[j];
    for (size_t d = 0; d < out.size(); ++d) out[d] = receiving[d] * total;
  }

  void multiply_adjoint(gmfg::Input in, gmfg::Output out, gmfg::Time /*time*/) const {
    double total = 0;
    for (size_t j = 0; j < in.size(); ++j) total += classes.width(j) * receiving[j] * in[j];
    for (size_t d = 0; d < out.size(); ++d) out[d] = sending[d] / classes.width(d) * total;
  }
};
GMFG_EXPORT(PowerLaw)
