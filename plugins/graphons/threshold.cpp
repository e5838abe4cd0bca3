// W(u, v) = 1 if u + v < 1, and 0 otherwise.
#include <gmfg/gmfg.hpp>

struct Threshold {
  gmfg::Partition classes;

  static void describe(gmfg::Schema<Threshold>& s) {
    s.name("threshold");
    s.description("W(u, v) = 1 if u + v < 1, otherwise 0.");
  }

  // Opposite midpoints sum to 1 but for rounding, which must not decide: they are not linked.
  double weight(double u, double v) const { return u + v < 1 - 1e-15 ? 1 : 0; }
  double integral(double u, double from, double to) const { return std::clamp(1 - u, from, to) - from; }

  bool prepare(const gmfg::Partition& partition) {
    classes = partition;
    return true;
  }

  void multiply(gmfg::Input in, gmfg::Output out) const {
    classes.equal() ? multiply_equal(in, out) : multiply_unequal(in, out);
  }

  // Class d sees the classes j with d + j + 1 < D, and the boundary halves the next one.
  void multiply_equal(gmfg::Input in, gmfg::Output out) const {
    const double width = 1.0 / static_cast<double>(in.size()), boundary_share = classes.midpoint() ? 0 : 0.5;
    double earlier = 0;
    for (size_t j = 0; j < in.size(); ++j) {
      out[in.size() - 1 - j] = width * (earlier + boundary_share * in[j]);
      earlier += in[j];
    }
  }

  // From the last class to the first, each sees the whole classes that the one after it saw, and some more.
  void multiply_unequal(gmfg::Input in, gmfg::Output out) const {
    double whole = 0;
    for (size_t d = in.size(), j = 0; d-- > 0;) {
      const double u = classes.label(d);
      for (; j < in.size() && weight(u, classes.midpoint() ? classes.label(j) : classes.upper(j)) > 0; ++j)
        whole += classes.width(j) * in[j];
      const bool cut = j < in.size() && !classes.midpoint();
      out[d] = whole + (cut ? integral(u, classes.lower(j), classes.upper(j)) * in[j] : 0);
    }
  }
};
GMFG_EXPORT(Threshold)
