// The layers transposed: from what each class's neighbourhood is worth to it, to what each class's features
// are worth to all who feel them. With the shares s, that is y_d = sum over j of s_j w[j, d] g_j / s_d.
#pragma once

#include "engine/problem.hpp"

namespace gmfg::core {

class Audience {
 public:
  explicit Audience(const Engine& engine);

  // Sets out[K][D] from in[layers][K][D].
  void multiply(int time, Input in, Output out);

 private:
  // Empty if the layer's own product serves, as it does for a symmetric W.
  std::optional<SparseMatrix> transposed(const Layer& layer, Time time) const;

  const Layers& layers_;
  const std::vector<double>& shares_;
  std::vector<std::vector<std::optional<SparseMatrix>>>
      matrices_;  // of each layer: one for each time, or one for all
  Numbers part_;
};

}  // namespace gmfg::core
