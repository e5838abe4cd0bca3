// W(u, v) = 1 if u + v < 1, and 0 otherwise.
#include <gmfg/gmfg.hpp>

struct Threshold {
  double boundary_share = 0;

  static void describe(gmfg::Schema<Threshold>& s) {
    s.name("threshold");
    s.description("W(u, v) = 1 if u + v < 1, otherwise 0.");
  }

  // Opposite midpoints sum to 1 but for rounding, which must not decide: they are not linked.
  double weight(double u, double v) const { return u + v < 1 - 1e-15 ? 1 : 0; }
  double integral(double u, double from, double to) const { return std::clamp(1 - u, from, to) - from; }

  bool prepare(const gmfg::Partition& partition) {
    boundary_share = partition.midpoint() ? 0 : 0.5;
    return partition.equal();
  }

  // Class d sees the classes j with d + j + 1 < D, and the boundary halves the next one.
  void multiply(gmfg::Input in, gmfg::Output out) const {
    const double width = 1.0 / static_cast<double>(in.size());
    double earlier = 0;
    for (size_t j = 0; j < in.size(); ++j) {
      out[in.size() - 1 - j] = width * (earlier + boundary_share * in[j]);
      earlier += in[j];
    }
  }
};
GMFG_EXPORT(Threshold)
