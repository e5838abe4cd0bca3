// The product of dense matrices. kernels.cpp includes it once for each instruction set.

HWY_BEFORE_NAMESPACE();
namespace gmfg::core::HWY_NAMESPACE {  // NOLINT(bugprone-macro-parentheses)

// The sums of a panel's rows with a group of columns fill the registers, and a panel fits the first cache.
constexpr size_t panel_vectors = 3, panel_rows = panel_vectors * lanes, panel_depth = 128;
constexpr size_t group_columns = lanes > 4 ? 8 : 4;

template <size_t Columns>
HWY_INLINE void add_panel_product(const double* panel, size_t rows, size_t depth, const double* right,
                                  size_t right_stride, double* out, size_t out_stride) {
  const Full d;
  hn::Vec<Full> sums[Columns][panel_vectors];
  for (auto& column : sums) {
    for (auto& part : column) part = hn::Zero(d);
  }
  for (size_t k = 0; k < depth; ++k, panel += panel_rows) {
    for (size_t column = 0; column < Columns; ++column) {
      const auto factor = hn::Set(d, right[column * right_stride + k]);
      for (size_t part = 0; part < panel_vectors; ++part)
        sums[column][part] = hn::MulAdd(hn::Load(d, panel + part * lanes), factor, sums[column][part]);
    }
  }
  HWY_ALIGN double found[Columns][panel_rows];
  for (size_t column = 0; column < Columns; ++column) {
    for (size_t part = 0; part < panel_vectors; ++part)
      hn::Store(sums[column][part], d, found[column] + part * lanes);
  }
  for (size_t column = 0; column < Columns; ++column, out += out_stride) {
    each(rows, [&](auto tag, size_t i) HWY_ATTR {
      hn::StoreU(hn::LoadU(tag, out + i) + hn::LoadU(tag, found[column] + i), tag, out + i);
    });
  }
}

inline void add_dense_product(DenseColumns<const double> left, DenseColumns<const double> right,
                              double factor, DenseColumns<double> out) {
  HWY_ALIGN double panel[panel_depth * panel_rows];
  for (size_t first = 0; first < left.columns; first += panel_depth) {
    const size_t depth = HWY_MIN(panel_depth, left.columns - first);
    for (size_t top = 0; top < left.rows; top += panel_rows) {
      const size_t rows = HWY_MIN(panel_rows, left.rows - top);
      if (rows < panel_rows) std::memset(panel, 0, depth * panel_rows * sizeof(double));
      for (size_t k = 0; k < depth; ++k) {
        each(rows, [&](auto tag, size_t i) HWY_ATTR {
          hn::StoreU(hn::Set(tag, factor) * hn::LoadU(tag, left.at(top + i, first + k)), tag,
                     panel + k * panel_rows + i);
        });
      }
      size_t column = 0;
      for (; column + group_columns <= out.columns; column += group_columns)
        add_panel_product<group_columns>(panel, rows, depth, right.at(first, column), right.stride,
                                         out.at(top, column), out.stride);
      for (; column < out.columns; ++column)
        add_panel_product<1>(panel, rows, depth, right.at(first, column), 0, out.at(top, column), 0);
    }
  }
}

}  // namespace gmfg::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
