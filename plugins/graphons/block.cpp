// A stochastic block model: labels fall into communities, and W is constant between any two.
#include <gmfg/gmfg.hpp>

struct Block {
  // The part of a class that lies in one community.
  struct Piece {
    size_t label_class, community;
    double width;
  };

  std::vector<double> sizes{0.5, 0.5};
  std::vector<std::vector<double>> weights{{0.8, 0.1}, {0.1, 0.8}};

  std::vector<double> edges{0};
  std::vector<Piece> pieces;
  std::vector<size_t> communities;  // of each class's label

  static void describe(gmfg::Schema<Block>& s) {
    s.name("block");
    s.description("A stochastic block model: communities, with one weight for each pair of them.");
    s.parameter("sizes", &Block::sizes, "Sizes of the communities, as shares or counts")
        .above(0)
        .at_most(1e15);
    s.parameter("weights", &Block::weights, "Row i, column j: the influence of community j on community i")
        .at_least(0);
  }

  void setup() {
    if (sizes.empty()) throw gmfg::BadInput("sizes", "it needs at least one community");
    const auto fits = [&](const auto& list) { return list.size() == sizes.size(); };
    if (!fits(weights) || !std::ranges::all_of(weights, fits)) {
      const std::string count = std::to_string(sizes.size());
      throw gmfg::BadInput("weights", "`sizes` has " + count + " communities, so `weights` needs " + count +
                                          " rows of " + count + " numbers");
    }
    for (const double size : sizes) edges.push_back(edges.back() + size);
    for (double& edge : edges) edge /= edges.back();
  }

  // A label on a boundary, rounding aside, belongs to the later community.
  size_t community(double u) const {
    return std::upper_bound(edges.begin() + 1, edges.end() - 1, u + 1e-14) - edges.begin() - 1;
  }
  double overlap(size_t j, double from, double to) const {
    return std::max(std::min(to, edges[j + 1]) - std::max(from, edges[j]), 0.0);
  }

  double weight(double u, double v) const { return weights[community(u)][community(v)]; }
  double integral(double u, double from, double to) const {
    double total = 0;
    for (size_t j = community(from); j <= community(to); ++j)
      total += weights[community(u)][j] * overlap(j, from, to);
    return total;
  }

  bool prepare(const gmfg::Partition& classes) {
    for (size_t d = 0; d < classes.classes(); ++d) {
      communities.push_back(community(classes.label(d)));
      if (classes.midpoint()) pieces.push_back({d, communities[d], classes.width(d)});
      for (size_t j = community(classes.lower(d)); !classes.midpoint() && j <= community(classes.upper(d));
           ++j) {
        pieces.push_back({d, j, overlap(j, classes.lower(d), classes.upper(d))});
      }
    }
    return true;
  }

  void multiply(gmfg::Input in, gmfg::Output out) const {
    thread_local std::vector<double> sent, received;
    sent.assign(sizes.size(), 0);
    received.assign(sizes.size(), 0);
    for (const Piece& piece : pieces) sent[piece.community] += piece.width * in[piece.label_class];
    for (size_t i = 0; i < sizes.size(); ++i) {
      for (size_t j = 0; j < sizes.size(); ++j) received[i] += weights[i][j] * sent[j];
    }
    for (size_t d = 0; d < out.size(); ++d) out[d] = received[communities[d]];
  }
};
GMFG_EXPORT(Block)
