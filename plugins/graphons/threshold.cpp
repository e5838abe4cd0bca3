// W(u, v) = 1 if u + v < 1, and 0 otherwise.
#include <gmfg/gmfg.hpp>
#include <numeric>

struct Threshold {
  gmfg::Partition classes;

  static void describe(gmfg::Schema<Threshold>& s) {
    s.name("threshold");
    s.description("W(u, v) = 1 if u + v < 1, otherwise 0.");
    s.adjoint_product(&Threshold::multiply_adjoint);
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
  // Calls
  // visit(class, how many it sees whole, its weight of the next one).
  template <class Visit>
  void for_rows(const Visit& visit) const {
    for (size_t d = classes.classes(), j = 0; d-- > 0;) {
      const double u = classes.label(d);
      while (j < classes.classes() && weight(u, classes.midpoint() ? classes.label(j) : classes.upper(j)) > 0)
        ++j;
      const bool cut = j < classes.classes() && !classes.midpoint();
      visit(d, j, cut ? integral(u, classes.lower(j), classes.upper(j)) : 0);
    }
  }

  void multiply_unequal(gmfg::Input in, gmfg::Output out) const {
    double whole = 0;
    size_t j = 0;
    for_rows([&](size_t d, size_t seen, double part) {
      for (; j < seen; ++j) whole += classes.width(j) * in[j];
      out[d] = whole + (part > 0 ? part * in[j] : 0);
    });
  }

  // A row adds its mass to all classes that it sees whole, so it is noted at the last of them and summed
  // down.
  void multiply_adjoint(gmfg::Input in, gmfg::Output out, gmfg::Time /*time*/) const {
    std::ranges::fill(out, 0);
    for_rows([&](size_t d, size_t seen, double /*part*/) {
      if (seen > 0) out[seen - 1] += classes.width(d) * in[d];
    });
    std::partial_sum(out.rbegin(), out.rend(), out.rbegin());
    for_rows([&](size_t d, size_t seen, double part) {
      if (part > 0) out[seen] += classes.width(d) * in[d] * part / classes.width(seen);
    });
  }
};
GMFG_EXPORT(Threshold)
