// A graphon that is constant between any two communities of labels.
#pragma once

#include <gmfg/gmfg.hpp>

class BlockModel {
 public:
  using Matrix = std::vector<std::vector<double>>;

  // weights[i][j] is W between communities i and j, whose sizes are shares or counts.
  void set_blocks(const std::vector<double>& sizes, Matrix weights) {
    weights_ = std::move(weights);
    for (const double size : sizes) edges_.push_back(edges_.back() + size);
    for (double& edge : edges_) edge /= edges_.back();
  }
  const std::vector<double>& edges() const { return edges_; }

  double weight(double u, double v) const { return weights_[community(u)][community(v)]; }
  double integral(double u, double from, double to) const {
    double total = 0;
    for (size_t j = community(from); j <= community(to); ++j)
      total += weights_[community(u)][j] * overlap(j, from, to);
    return total;
  }

  bool prepare(const gmfg::Partition& classes) {
    classes_ = classes;
    for (size_t d = 0; d < classes.classes(); ++d) {
      communities_.push_back(community(classes.label(d)));
      if (classes.midpoint()) pieces_.push_back({d, communities_[d], classes.width(d)});
      for (size_t j = community(classes.lower(d)); !classes.midpoint() && j <= community(classes.upper(d));
           ++j) {
        pieces_.push_back({d, j, overlap(j, classes.lower(d), classes.upper(d))});
      }
    }
    return true;
  }

  void multiply(gmfg::Input in, gmfg::Output out) const {
    thread_local std::vector<double> sent, received;
    sent.assign(weights_.size(), 0);
    received.assign(weights_.size(), 0);
    for (const Piece& piece : pieces_) sent[piece.community] += piece.width * in[piece.label_class];
    for (size_t i = 0; i < weights_.size(); ++i) {
      for (size_t j = 0; j < weights_.size(); ++j) received[i] += weights_[i][j] * sent[j];
    }
    for (size_t d = 0; d < out.size(); ++d) out[d] = received[communities_[d]];
  }

  void multiply_adjoint(gmfg::Input in, gmfg::Output out, gmfg::Time /*time*/) const {
    std::vector<double> sent(weights_.size()), received(weights_.size());
    for (size_t d = 0; d < in.size(); ++d) sent[communities_[d]] += classes_.width(d) * in[d];
    for (size_t i = 0; i < weights_.size(); ++i) {
      for (size_t j = 0; j < weights_.size(); ++j) received[j] += weights_[i][j] * sent[i];
    }
    std::ranges::fill(out, 0);
    for (const Piece& piece : pieces_)
      out[piece.label_class] += piece.width / classes_.width(piece.label_class) * received[piece.community];
  }

 private:
  // The part of a class that lies in one community.
  struct Piece {
    size_t label_class, community;
    double width;
  };

  // A label on a boundary, rounding aside, belongs to the later community.
  size_t community(double u) const {
    return std::upper_bound(edges_.begin() + 1, edges_.end() - 1, u + 1e-14) - edges_.begin() - 1;
  }
  double overlap(size_t j, double from, double to) const {
    return std::max(std::min(to, edges_[j + 1]) - std::max(from, edges_[j]), 0.0);
  }

  Matrix weights_;
  gmfg::Partition classes_;
  std::vector<double> edges_{0};
  std::vector<Piece> pieces_;
  std::vector<size_t> communities_;  // of each class's label
};
