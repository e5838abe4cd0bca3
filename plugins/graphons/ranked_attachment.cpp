// W(u, v) = 1 - uv. It has rank two, and is linear in v, so both quadratures agree.
#include <gmfg/gmfg.hpp>

struct RankedAttachment {
  gmfg::Partition classes;

  static void describe(gmfg::Schema<RankedAttachment>& s) {
    s.name("ranked_attachment");
    s.description("W(u, v) = 1 - uv.");
  }

  double weight(double u, double v) const { return 1 - u * v; }
  double integral(double u, double from, double to) const { return (to - from) * weight(u, (from + to) / 2); }

  bool prepare(const gmfg::Partition& partition) {
    classes = partition;
    return true;
  }

  void multiply(gmfg::Input in, gmfg::Output out) const {
    double total = 0, moment = 0;
    for (size_t j = 0; j < in.size(); ++j) {
      const double mass = classes.width(j) * in[j];
      total += mass;
      moment += classes.label(j) * mass;
    }
    for (size_t d = 0; d < out.size(); ++d) out[d] = total - classes.label(d) * moment;
  }
};
GMFG_EXPORT(RankedAttachment)
