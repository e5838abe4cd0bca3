// W(u, v) = 1 - max(u, v): the limit of graphs that grow by joining random pairs, in which old nodes
// (small labels) have the most links.
#include <cstring>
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
    const size_t in_fours = grid.equal() ? in.size() / 4 * 4 : 0;
    const double kink = grid.midpoint() ? 0 : 0.125, first_width = grid.width(0);
    double earlier = sum_up(in.first(in_fours), out.data(), first_width, kink), later = 0;
    for (size_t d = in_fours; d < in.size(); ++d) {
      const double width = grid.width(d), mass = width * in[d];
      earlier += mass;
      out[d] = (1 - grid.label(d)) * earlier - kink * width * mass;
    }
    for (size_t d = in.size(); d-- > in_fours;) {
      out[d] += later;
      later += (1 - grid.label(d)) * grid.width(d) * in[d];
    }
    sum_down(in.first(in_fours), out.data(), first_width, later);
  }

  // The same two loops for equal classes. Four terms are first summed among themselves in a vector, so that
  // only one addition in four waits for the one before.
  using Four = double __attribute__((vector_size(32)));

  static double sum_up(gmfg::Input in, double* out, double width, double kink) {
    Four earlier{}, middles{0.5, 1.5, 2.5, 3.5}, mass;
    for (size_t d = 0; d < in.size(); d += 4, middles += 4) {
      std::memcpy(&mass, &in[d], sizeof mass);
      mass *= width;
      Four sums = mass + Four{mass[0], mass[0], mass[2], mass[2]} * Four{0, 1, 0, 1};
      sums += sums[1] * Four{0, 0, 1, 1};
      const Four felt = (1 - width * middles) * (earlier + sums) - kink * width * mass;
      std::memcpy(out + d, &felt, sizeof felt);
      earlier += sums[3];
    }
    return earlier[0];
  }

  static void sum_down(gmfg::Input in, double* out, double width, double beyond) {
    Four later = Four{} + beyond, middles = Four{0.5, 1.5, 2.5, 3.5} + static_cast<double>(in.size()), sums,
         felt;
    for (size_t d = in.size(); d > 0;) {
      d -= 4;
      middles -= 4;
      std::memcpy(&sums, &in[d], sizeof sums);
      std::memcpy(&felt, out + d, sizeof felt);
      sums *= width * (1 - width * middles);
      sums += Four{sums[1], sums[1], sums[3], sums[3]} * Four{1, 0, 1, 0};
      sums += sums[2] * Four{1, 1, 0, 0};
      felt += later + Four{sums[1], sums[2], sums[3], sums[3]} * Four{1, 1, 1, 0};
      std::memcpy(out + d, &felt, sizeof felt);
      later += sums[0];
    }
  }
};
GMFG_EXPORT(UniformAttachment)
