#include "labels/link_product.hpp"

namespace gmfg::core {

LinkProduct::LinkProduct(const SparseMatrix& matrix) {
  constexpr size_t most_rows = 2048, fewest_parts = 8;
  const size_t rows = matrix.rows(),
               count = std::min(std::max((rows + most_rows - 1) / most_rows, fewest_parts), rows);
  std::vector<uint32_t> part_of(rows);
  std::vector<bool> is_plain(rows);
  for (size_t index = 0; index < count; ++index) {
    const size_t first = rows * index / count, end = rows * (index + 1) / count;
    Part& part = parts_.emplace_back(Part{first, end - first});
    for (size_t row = first; row < end; ++row) {
      const auto own =
          std::span(matrix.values).subspan(matrix.starts[row], matrix.starts[row + 1] - matrix.starts[row]);
      part_of[row] = static_cast<uint32_t>(index);
      is_plain[row] = !own.empty() && std::ranges::adjacent_find(own, std::not_equal_to()) == own.end();
      part.row_weights.push_back(is_plain[row] ? own[0] : 1);
    }
  }
  const SparseMatrix by_column = matrix.transposed(rows);
  for (size_t column = 0; column < rows; ++column) {
    for (size_t entry = by_column.starts[column]; entry < by_column.starts[column + 1]; ++entry) {
      const auto row = static_cast<size_t>(by_column.columns[entry]);
      Part& part = parts_[part_of[row]];
      Links& links = is_plain[row] ? part.plain : part.weighted;
      links.columns.push_back(static_cast<int32_t>(column));
      links.rows.push_back(static_cast<uint16_t>(row - part.first));
      if (!is_plain[row]) part.link_weights.push_back(by_column.values[entry]);
    }
  }
}

void LinkProduct::multiply(const Block& block, const double* in, double* out) const {
  const auto middle = [](const Part& part) { return part.first + part.rows / 2; };
  for (auto part = std::ranges::lower_bound(parts_, block.first, {}, middle);
       part != parts_.end() && middle(*part) < block.first + block.width; ++part) {
    double* sums = out + part->first;
    std::fill_n(sums, part->rows, 0);
    const Links &plain = part->plain, &weighted = part->weighted;
#pragma GCC unroll 4
    for (size_t link = 0; link < plain.rows.size(); ++link) sums[plain.rows[link]] += in[plain.columns[link]];
#pragma GCC unroll 4
    for (size_t link = 0; link < weighted.rows.size(); ++link)
      sums[weighted.rows[link]] += part->link_weights[link] * in[weighted.columns[link]];
    for (size_t row = 0; row < part->rows; ++row) sums[row] *= part->row_weights[row];
  }
}

}  // namespace gmfg::core
