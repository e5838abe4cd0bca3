#include "planner/audience.hpp"

#include <gmfg/random.hpp>

#include "support/memory.hpp"

namespace gmfg::core {

Audience::Audience(const Engine& engine)
    : layers_(engine.problem().layers()), shares_(engine.classes().shares()), matrices_(layers_.size()) {
  for (size_t index = 0; index < layers_.size(); ++index) {
    for (int time = 0; time <= (layers_[index].varies_in_time() ? engine.sizes().horizon : 0); ++time)
      matrices_[index].push_back(transposed(layers_[index], {time}));
  }
}

// A graphon gives only products, so an asymmetric one is taken apart column by column.
std::optional<SparseMatrix> Audience::transposed(const Layer& layer, Time time) const {
  constexpr double rounding = 1e-14;
  const size_t classes = shares_.size();
  Numbers in(2 * classes), out(in.size());
  std::ranges::generate(in, [random = Random(1)]() mutable { return random.normal(); });
  layer.multiply(in, out, time);
  double asymmetry = 0, size = 0;
  for (size_t d = 0; d < classes; ++d) {
    asymmetry += shares_[d] * (in[d] * out[classes + d] - in[classes + d] * out[d]);
    size += shares_[d] * std::abs(in[d] * out[classes + d]);
  }
  if (std::abs(asymmetry) <= rounding * size) return {};

  SparseMatrix matrix;
  in.assign(classes, 0);
  out.resize(classes);
  for (size_t d = 0; d < classes; ++d) {
    in[d] = 1;
    layer.multiply(in, out, time);
    in[d] = 0;
    for (size_t other = 0; other < classes; ++other)
      matrix.add(other, shares_[other] * out[other] / shares_[d]);
    matrix.end_row();
    if (d == classes / 100)
      require_memory(24.0 * static_cast<double>(matrix.values.size() * classes) / static_cast<double>(d + 1),
                     "the transpose of " + layer.instance().plugin().title());
  }
  return matrix;
}

void Audience::multiply(int time, Input in, Output out) {
  part_.resize(out.size());
  std::ranges::fill(out, 0);
  for (size_t index = 0; index < layers_.size(); ++index) {
    const Input own = in.subspan(index * out.size(), out.size());
    const auto& matrix = at_time(matrices_[index], time);
    if (!matrix) layers_[index].multiply(own, part_, {time});
    for (size_t first = 0; matrix && first < out.size(); first += shares_.size())
      kernels().product(matrix->view(), 1, &own[first], &part_[first], 1);
    kernels().add_multiple(part_.data(), 1, out.size(), out.data());
  }
}

}  // namespace gmfg::core
