// W(u, v) = 1 - max(u, v): the limit of graphs that grow by joining random pairs, in which old nodes
// (small labels) have the most links.
#include <gmfg/gmfg.hpp>

struct UniformAttachment {
  gmfg::Partition classes;

  static void describe(gmfg::Schema<UniformAttachment>& s) {
    s.name("uniform_attachment");
    s.description("W(u, v) = 1 - max(u, v).");
  }

  double weight(double u, double v) const { return 1 - std::max(u, v); }

  double integral(double u, double from, double to) const {
    const double kink = std::clamp(u, from, to);
    return (kink - from) * (1 - u) + (to - kink) * (1 - (kink + to) / 2);
  }

  bool prepare(const gmfg::Partition& partition) {
    classes = partition;
    return true;
  }

  // Classes up to d count with 1 - u_d and later ones with their own 1 - u_j, so two running sums do. Only
  // the diagonal cell holds the kink, which takes width^2 / 8 from it.
  void multiply(gmfg::Input in, gmfg::Output out) const {
    const gmfg::Partition grid = classes;
    const double kink = grid.midpoint() ? 0 : 0.125;
    double earlier = 0, later = 0;
    std::ranges::fill(out, 0);
    for (size_t d = 0, e = in.size() - 1; d < in.size();
         ++d, --e) {  // from both ends, so that the sums overlap
      const double width = grid.width(d), mass = width * in[d];
      earlier += mass;
      out[d] += (1 - grid.label(d)) * earlier - kink * width * mass;
      out[e] += later;
      later += (1 - grid.label(e)) * grid.width(e) * in[e];
    }
  }
};
GMFG_EXPORT(UniformAttachment)
