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

inline int classify_lanes(const SparseRows& rows, size_t width, int32_t states) {
  const SparseRows matrix = rows;
  bool sound = true;
  each_group(width, [&](auto d, auto group, size_t lane) HWY_ATTR {
    auto errors = hn::Zero(d), least = errors, poison = errors;
    for (size_t row = 0; row < matrix.rows; ++row) {
      hn::Vec<decltype(d)> totals[group()];
      for (auto& total : totals) total = hn::Set(d, -1);
      for (size_t entry = matrix.starts[row], end = matrix.starts[row + 1]; entry < end; ++entry) {
        auto lowest = hn::Zero(d);
        for (size_t g = 0; g < group; ++g) {
          const auto value = hn::LoadU(d, matrix.values + entry * width + lane + g * lanes);
          totals[g] += value;
          lowest = hn::Min(lowest, value);
        }
        least = hn::Min(least, lowest);
      }
      auto worst = hn::Zero(d), all = worst;
      for (const auto& total : totals) {
        worst = hn::Max(worst, hn::Abs(total));
        all += total;
      }
      errors = hn::Max(errors, worst);
      poison += all;  // a maximum may drop a NaN, but a sum keeps it
    }
    sound = sound && hn::AllTrue(d, poison_unless_distribution(
                                        d, hn::MulAdd(poison, hn::Zero(d), errors + hn::Set(d, 1)), least) ==
                                        hn::Zero(d));
  });

  const hn::ScalableTag<int32_t> ints;
  auto differing = hn::Zero(ints);
  int32_t differing_tail = 0;
  const size_t count = matrix.starts[matrix.rows] * width;
  for (const int32_t* columns = matrix.columns; columns < matrix.columns + count; columns += width) {
    size_t lane = 0;
    for (; lane + hn::Lanes(ints) <= width; lane += hn::Lanes(ints))
      differing = hn::Or(differing, hn::Xor(hn::LoadU(ints, columns + lane), hn::Set(ints, *columns)));
    for (; lane < width; ++lane) differing_tail |= columns[lane] ^ *columns;
    sound = sound && *columns >= 0 && *columns < states;
  }
  if (sound && differing_tail == 0 && hn::AllTrue(ints, differing == hn::Zero(ints))) return 2;
  return sound && all_below(matrix.columns, count, states) ? 1 : 0;
}

inline void add_lane_product(const SparseRows& matrix, size_t width, const double* in, double factor,
                             double* out) {
  product_lanes<false>(matrix, width, in, AddTo{out, width, factor});
}

inline void add_lane_transpose(const SparseRows& rows, size_t width, const double* in, double* out) {
  const SparseRows matrix = rows;
  each_group(width, [&](auto d, auto group, size_t lane) HWY_ATTR {
    for (size_t row = 0; row < matrix.rows; ++row) {
      for (size_t first = matrix.starts[row] * width, end = matrix.starts[row + 1] * width; first < end;
           first += width) {
        double* target = out + static_cast<size_t>(matrix.columns[first]) * width;
        for (size_t g = 0, at = lane; g < group; ++g, at += lanes) {
          hn::StoreU(hn::MulAdd(hn::LoadU(d, matrix.values + first + at), hn::LoadU(d, in + row * width + at),
                                hn::LoadU(d, target + at)),
                     d, target + at);
        }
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
