// The kernels on sparse matrices.
// kernels.cpp includes it once for each instruction set.

HWY_BEFORE_NAMESPACE();
namespace gmfg::core::HWY_NAMESPACE {  // NOLINT(bugprone-macro-parentheses)

inline bool all_below(const int32_t* indices, size_t count, int32_t bound) {
  const hn::ScalableTag<int32_t> d;
  auto signs = hn::Zero(d);  // of the index, and of what is left below the bound
  size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
    const auto index = hn::LoadU(d, indices + i);
    signs = hn::Or(signs, hn::Or(index, hn::Set(d, bound - 1) - hn::Max(index, hn::Zero(d))));
  }
  for (; i < count; ++i) {
    if (indices[i] < 0 || indices[i] >= bound) return false;
  }
  return hn::AllFalse(d, signs < hn::Zero(d));
}

// With one lane, SIMD runs across the rows of a group instead, if that has bands.
template <class Finish>
HWY_INLINE void product_across_rows(SparseRows matrix, const double* in, const Finish& finish) {
  const hn::CappedTag<double, Bands::rows> d;
  const hn::CappedTag<double, 1> one;
  const Bands bands = matrix.bands;
  for (size_t group = 0, first = 0; first < matrix.rows; ++group, first += Bands::rows) {
    if (bands.starts == nullptr || bands.starts[group] == bands.starts[group + 1]) {
      for (size_t row = first; row < std::min(first + Bands::rows, matrix.rows); ++row) {
        double total = 0;
        for (size_t entry = matrix.starts[row]; entry < matrix.starts[row + 1]; ++entry)
          total += matrix.values[entry] * in[matrix.columns[entry]];
        finish(one, row, 0, hn::Set(one, total));
      }
      continue;
    }
    for (size_t row = 0; row < Bands::rows; row += hn::Lanes(d)) {
      auto total = hn::Zero(d);
      for (size_t band = bands.starts[group]; band < bands.starts[group + 1]; ++band) {
        total = hn::MulAdd(hn::LoadU(d, bands.values + band * Bands::rows + row),
                           hn::LoadU(d, in + bands.columns[band] + row), total);
      }
      finish(d, first + row, 0, total);
    }
  }
}

// Calls finish(tag, row, lane, product) for each row.
template <bool Shared, class Finish>
HWY_INLINE void product_lanes(SparseRows matrix, size_t width, const double* in, const Finish& finish) {
  each_group(width, [&](auto d, auto group, size_t lane) HWY_ATTR {
    for (size_t row = 0; row < matrix.rows; ++row) {
      hn::Vec<decltype(d)> totals[group()];
      for (auto& total : totals) total = hn::Zero(d);
      for (size_t entry = matrix.starts[row], end = matrix.starts[row + 1]; entry < end; ++entry) {
        const double* source =
            in + static_cast<size_t>(matrix.columns[Shared ? entry : entry * width]) * width + lane;
        for (size_t g = 0; g < group; ++g) {
          const auto value = Shared ? hn::Set(d, matrix.values[entry])
                                    : hn::LoadU(d, matrix.values + entry * width + lane + g * lanes);
          totals[g] = hn::MulAdd(value, hn::LoadU(d, source + g * lanes), totals[g]);
        }
      }
      for (size_t g = 0; g < group; ++g) finish(d, row, lane + g * lanes, totals[g]);
    }
  });
}

inline void product(const SparseRows& matrix, size_t width, const double* in, double* out, size_t stride) {
  const auto store = [=](auto d, size_t row, size_t lane, auto total)
                         HWY_ATTR { hn::StoreU(total, d, out + row * stride + lane); };
  stride == 1 ? product_across_rows(matrix, in, store) : product_lanes<true>(matrix, width, in, store);
}

struct AddTo {
  double* out;
  size_t width;
  double factor;

  template <class D, class V>
  HWY_INLINE void operator()(D d, size_t row, size_t lane, V total) const {
    double* target = out + row * width + lane;
    hn::StoreU(hn::MulAdd(total, hn::Set(d, factor), hn::LoadU(d, target)), d, target);
  }
};

inline void add_product(const SparseRows& matrix, size_t width, const double* in, double factor,
                        double* out) {
  const AddTo add{out, width, factor};
  width == 1 ? product_across_rows(matrix, in, add) : product_lanes<true>(matrix, width, in, add);
}

// Whether each row is a distribution in each lane.
inline bool are_distributions(SparseRows matrix, size_t width) {
  bool sound = true;
  for (size_t row = 0; row < matrix.rows; ++row) {
    const double *first = matrix.values + matrix.starts[row] * width,
                 *end = matrix.values + matrix.starts[row + 1] * width;
    if (first == end) return false;
    each_group(width, [&](auto d, auto group, size_t lane) HWY_ATTR {
      hn::Vec<decltype(d)> totals[group()], least[group()];
      for (size_t g = 0; g < group; ++g) totals[g] = least[g] = hn::LoadU(d, first + lane + g * lanes);
      for (const double* entry = first + width; entry < end; entry += width) {
        for (size_t g = 0; g < group; ++g) {
          const auto value = hn::LoadU(d, entry + lane + g * lanes);
          totals[g] += value;
          least[g] = hn::Min(least[g], value);
        }
      }
      auto valid = is_distribution(d, totals[0], least[0]);
      for (size_t g = 1; g < group; ++g) valid = hn::And(valid, is_distribution(d, totals[g], least[g]));
      sound &= hn::AllTrue(d, valid);
    });
  }
  return sound;
}

inline int classify_lanes(const SparseRows& matrix, size_t width, int32_t states) {
  if (!are_distributions(matrix, width)) return 0;
  const size_t count = matrix.starts[matrix.rows] * width;
  const hn::ScalableTag<int32_t> d;
  constexpr size_t step = hn::MaxLanes(d);
  auto differing = hn::Zero(d);
  bool aligned = true;
  for (const int32_t *columns = matrix.columns, *end = columns + count; columns < end; columns += width) {
    const auto differences = [=, first = hn::Set(d, *columns)](size_t at)
                                 HWY_ATTR { return hn::Xor(hn::LoadU(d, columns + at), first); };
    size_t lane = 0;
    for (; lane + 4 * step <= width; lane += 4 * step) {
      differing =
          hn::Or(differing, hn::Or(hn::Or(differences(lane), differences(lane + step)),
                                   hn::Or(differences(lane + 2 * step), differences(lane + 3 * step))));
    }
    for (; lane + step <= width; lane += step) differing = hn::Or(differing, differences(lane));
    for (; lane < width; ++lane) aligned &= columns[lane] == *columns;
    aligned &= *columns >= 0 && *columns < states;
  }
  if (aligned && hn::AllTrue(d, differing == hn::Zero(d))) return 2;
  return all_below(matrix.columns, count, states) ? 1 : 0;
}

inline void add_lane_product(const SparseRows& matrix, size_t width, const double* in, double factor,
                             double* out) {
  product_lanes<false>(matrix, width, in, AddTo{out, width, factor});
}

inline void add_lane_transpose(const SparseRows& rows, size_t width, const double* in, double* out) {
  const SparseRows matrix = rows;
  each_group(width, [&](auto d, auto group, size_t lane) HWY_ATTR {
    for (size_t row = 0; row < matrix.rows; ++row) {
      hn::Vec<decltype(d)> masses[group()];
      for (size_t g = 0; g < group; ++g) masses[g] = hn::LoadU(d, in + row * width + lane + g * lanes);
      for (size_t first = matrix.starts[row] * width, end = matrix.starts[row + 1] * width; first < end;
           first += width) {
        double* target = out + static_cast<size_t>(matrix.columns[first]) * width + lane;
        const double* chances = matrix.values + first + lane;
        for (size_t g = 0, at = 0; g < group; ++g, at += lanes)
          hn::StoreU(hn::MulAdd(hn::LoadU(d, chances + at), masses[g], hn::LoadU(d, target + at)), d,
                     target + at);
      }
    }
  });
}

inline void add_entries(const LaneEntries& entries, size_t width, const double* in, size_t stride,
                        double* out) {
  const LaneEntries matrix = entries;
  each(width, [=](auto d, size_t lane) HWY_ATTR {
    for (size_t entry = 0; entry < matrix.count; ++entry) {
      double* target = out + static_cast<size_t>(matrix.rows[entry]) * width + lane;
      const auto source = hn::LoadU(d, in + static_cast<size_t>(matrix.columns[entry]) * stride + lane);
      hn::StoreU(hn::MulAdd(hn::LoadU(d, matrix.values + entry * width + lane), source, hn::LoadU(d, target)),
                 d, target);
    }
  });
}

}  // namespace gmfg::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
