// The kernels on dense tiles.
// kernels.cpp includes it once for each instruction set.

HWY_BEFORE_NAMESPACE();
namespace gmfg::core::HWY_NAMESPACE {  // NOLINT(bugprone-macro-parentheses)

// Calls body(rows), with a constant for the commonest count so that its loops unroll.
template <class Body>
HWY_INLINE auto with_rows(size_t rows, const Body& body) {
  return rows == 2 ? body(std::integral_constant<size_t, 2>()) : body(rows);
}

template <class D>
HWY_INLINE auto column_maximum(D d, size_t rows, size_t count, const double* first) {
  auto top = hn::LoadU(d, first);
  for (size_t row = 1; row < rows; ++row) top = hn::Max(top, hn::LoadU(d, first + row * count));
  return top;
}

// Writes exp(x) as x / below, for x <= 0; it is exactly 0 where it would be subnormal. With x = n ln 2 + r it
// is 2^n exp(r), and the Pade approximant of degree 6, (even + odd) / (even - odd), is within 1e-18 of
// exp(r). Each operation waits for the one before, so the vectors of a group take turns.
template <class D, class V, size_t Group>
HWY_INLINE void decay(D d, V (&x)[Group], V (&below)[Group]) {
  const hn::RebindToUnsigned<D> bits;
  const auto of = [d](double number) HWY_ATTR { return hn::Set(d, number); };
  const V shift = of(0x1.8p52 + 1023);  // leaves the biased n in the low bits
  V shifted[Group];
  for (V& own : x) own = hn::IfThenElse(own < of(-700), of(-1023 * M_LN2), own);  // whose power of 2 is 0
  for (size_t g = 0; g < Group; ++g) shifted[g] = hn::MulAdd(x[g], of(M_LOG2E), shift);
  for (size_t g = 0; g < Group; ++g) {
    const V n = shifted[g] - shift;
    x[g] = hn::NegMulAdd(n, of(1.90821492927058770002e-10),
                         hn::NegMulAdd(n, of(6.93147180369123816490e-01), x[g]));
  }
  for (size_t g = 0; g < Group; ++g) {
    const V r = x[g], square = r * r,
            power = hn::BitCast(d, hn::ShiftLeft<52>(hn::BitCast(bits, shifted[g])));
    const V even = hn::MulAdd(
        hn::MulAdd(hn::MulAdd(square, of(1 / 665280.0), of(1 / 792.0)), square, of(5 / 44.0)), square, of(1));
    const V odd_over_r = hn::MulAdd(hn::MulAdd(square, of(1 / 15840.0), of(1 / 66.0)), square, of(0.5));
    x[g] = hn::MulAdd(odd_over_r, r, even) * power;
    below[g] = hn::NegMulAdd(odd_over_r, r, even);
  }
}

// Writes the softmax of factor * logits in each column of a group of vectors, and gives their maxima and
// normalisers.
template <class D, class V, size_t Group>
HWY_INLINE void normalise(D d, size_t actions, size_t count, const double* logits, V factor, double* policy,
                          V (&tops)[Group], V (&totals)[Group]) {
  const V one = hn::Set(d, 1);
  V above[Group], below[Group];
  const auto logit = [=](size_t at, size_t g) HWY_ATTR { return hn::LoadU(d, logits + at + g * lanes); };
  if (actions == 2) {  // one exponential does: the odds of the worse action
    for (size_t g = 0; g < Group; ++g) above[g] = hn::Abs(logit(0, g) - logit(count, g)) * hn::Neg(factor);
    decay(d, above, below);
    for (size_t g = 0; g < Group; ++g) {
      const V first = logit(0, g), second = logit(count, g), sum = above[g] + below[g];
      const V unlikely = above[g] / sum, likely = one - unlikely;
      tops[g] = hn::Max(first, second);
      totals[g] = sum / below[g];
      hn::StoreU(hn::IfThenElse(first < second, unlikely, likely), d, policy + g * lanes);
      hn::StoreU(hn::IfThenElse(first < second, likely, unlikely), d, policy + count + g * lanes);
    }
    return;
  }
  for (size_t g = 0; g < Group; ++g) {
    tops[g] = hn::LoadU(d, logits + g * lanes);
    totals[g] = hn::Zero(d);
  }
  for (size_t at = count; at < actions * count; at += count) {
    for (size_t g = 0; g < Group; ++g) tops[g] = hn::Max(tops[g], logit(at, g));
  }
  for (size_t at = 0; at < actions * count; at += count) {
    for (size_t g = 0; g < Group; ++g) above[g] = (logit(at, g) - tops[g]) * factor;
    decay(d, above, below);
    for (size_t g = 0; g < Group; ++g) {
      const V weight = above[g] / below[g];
      hn::StoreU(weight, d, policy + at + g * lanes);
      totals[g] += weight;
    }
  }
  for (size_t g = 0; g < Group; ++g) above[g] = one / totals[g];
  for (size_t at = 0; at < actions * count; at += count) {
    double* row = policy + at;
    for (size_t g = 0; g < Group; ++g)
      hn::StoreU(hn::LoadU(d, row + g * lanes) * above[g], d, row + g * lanes);
  }
}

inline bool all_finite(const double* values, size_t count) {
  return sum(count, [=](auto d, size_t i) HWY_ATTR { return hn::LoadU(d, values + i) * hn::Zero(d); }) == 0;
}

inline double dot(const double* first, const double* second, size_t count) {
  return sum(count,
             [=](auto d, size_t i) HWY_ATTR { return hn::LoadU(d, first + i) * hn::LoadU(d, second + i); });
}

inline double distance(const double* first, const double* second, const double* weights, size_t count) {
  return sum(count, [=](auto d, size_t i) HWY_ATTR {
    return hn::Abs(hn::LoadU(d, first + i) - hn::LoadU(d, second + i)) * hn::LoadU(d, weights + i);
  });
}

inline void add_multiple(const double* in, double factor, size_t count, double* out) {
  each(count, [=](auto d, size_t i) HWY_ATTR {
    hn::StoreU(hn::MulAdd(hn::LoadU(d, in + i), hn::Set(d, factor), hn::LoadU(d, out + i)), d, out + i);
  });
}

inline void add_four_multiples(const double* in, size_t stride, const double* factors, size_t count,
                               double* out) {
  const double own[] = {factors[0], factors[1], factors[2], factors[3]};
  each(count, [=](auto d, size_t i) HWY_ATTR {
    auto total = hn::LoadU(d, out + i);
    for (size_t row = 0; row < 4; ++row)
      total = hn::MulAdd(hn::LoadU(d, in + row * stride + i), hn::Set(d, own[row]), total);
    hn::StoreU(total, d, out + i);
  });
}

inline void broadcast(size_t rows, size_t width, const double* numbers, double* out) {
  if (width == 1) std::memcpy(out, numbers, rows * sizeof(double));
  for (size_t row = 0; row < rows && width > 1; ++row) {
    const double number = numbers[row];
    each(width,
         [=](auto d, size_t lane) HWY_ATTR { hn::StoreU(hn::Set(d, number), d, out + row * width + lane); });
  }
}

inline void maximum(size_t actions, size_t count, const double* q, double* v) {
  with_rows(actions, [=](auto rows) HWY_ATTR {
    each(count,
         [=](auto d, size_t i) HWY_ATTR { hn::StoreU(column_maximum(d, rows, count, q + i), d, v + i); });
  });
}

inline void average(size_t actions, size_t count, const double* q, const double* policy, double* v) {
  with_rows(actions, [=](auto rows) HWY_ATTR {
    each(count, [=](auto d, size_t i) HWY_ATTR {
      auto total = hn::Zero(d);
      for (size_t row = 0, at = i; row < rows; ++row, at += count)
        total = hn::MulAdd(hn::LoadU(d, q + at), hn::LoadU(d, policy + at), total);
      hn::StoreU(total, d, v + i);
    });
  });
}

// Writes the maximum of a vector of columns, and returns what the policy falls short of it.
template <class D>
HWY_INLINE auto column_shortfall(D d, size_t rows, size_t count, const double* q, const double* policy,
                                 double* v) {
  const auto top = column_maximum(d, rows, count, q);
  auto total = hn::Zero(d);
  for (size_t row = 0, at = 0; row < rows; ++row, at += count)
    total = hn::MulAdd(top - hn::LoadU(d, q + at), hn::LoadU(d, policy + at), total);
  hn::StoreU(top, d, v);
  return total;
}

inline void shortfall(size_t actions, size_t count, const double* q, const double* policy, double* v,
                      double* loss) {
  each(count, [=](auto d, size_t i) HWY_ATTR {
    hn::StoreU(column_shortfall(d, actions, count, q + i, policy + i, v + i), d, loss + i);
  });
}

inline void add_shortfall(size_t actions, size_t states, size_t width, const double* q, const double* policy,
                          const double* population, double factor, double* v, double* losses) {
  with_rows(actions, [=, count = states * width](auto rows) HWY_ATTR {
    const auto loss = [=](auto d, size_t i) HWY_ATTR {
      return column_shortfall(d, rows, count, q + i, policy + i, v + i) * hn::LoadU(d, population + i);
    };
    if (width == 1) *losses += factor * sum(states, loss);
    for (size_t first = 0; width > 1 && first < count; first += width) {
      each(width, [=](auto d, size_t lane) HWY_ATTR {
        hn::StoreU(hn::MulAdd(loss(d, first + lane), hn::Set(d, factor), hn::LoadU(d, losses + lane)), d,
                   losses + lane);
      });
    }
  });
}

HWY_FLATTEN inline void softmax(size_t actions, size_t count, const double* q, double temperature,
                                double* policy) {
  const double factor = std::min(1 / temperature, DBL_MAX);
  const UpcomingTiles next = upcoming_tiles;
  const bool fetches = std::exchange(upcoming_tiles.columns, 0) == count;
  each_group(count, [=](auto d, auto group, size_t i) HWY_ATTR {
    for (size_t g = 0; fetches && g < group; ++g) next.prefetch(actions, i + g * lanes);
    hn::Vec<decltype(d)> tops[group()], totals[group()];
    normalise(d, actions, count, q + i, hn::Set(d, factor), policy + i, tops, totals);
  });
}

HWY_FLATTEN inline void soft_maximum(size_t actions, size_t count, const double* q, const double* log_prior,
                                     double temperature, double* policy, double* v) {
  const double factor = 1 / temperature;
  each(actions * count, [=](auto d, size_t i) HWY_ATTR {
    hn::StoreU(hn::MulAdd(hn::LoadU(d, log_prior + i), hn::Set(d, temperature), hn::LoadU(d, q + i)), d,
               policy + i);
  });
  each_group(count, [=](auto d, auto group, size_t i) HWY_ATTR {
    hn::Vec<decltype(d)> tops[group()], totals[group()];
    normalise(d, actions, count, policy + i, hn::Set(d, factor), policy + i, tops, totals);
    for (size_t g = 0; g < group; ++g)
      hn::StoreU(hn::MulAdd(hn::Log(d, totals[g]), hn::Set(d, temperature), tops[g]), d, v + i + g * lanes);
  });
}

inline void occupancy(size_t actions, size_t count, const double* population, const double* policy,
                      double* out) {
  for (size_t row = 0; row < actions * count; row += count) {
    each(count, [=](auto d, size_t i) HWY_ATTR {
      hn::StoreU(hn::LoadU(d, population + i) * hn::LoadU(d, policy + row + i), d, out + row + i);
    });
  }
}

inline double replace(size_t row_count, size_t count, const double* fresh, const double* weights,
                      double* stored) {
  return with_rows(row_count, [=](auto rows) HWY_ATTR {
    return sum(count, [=](auto d, size_t i) HWY_ATTR {
      auto change = hn::Zero(d), total = change, least = change;
      for (size_t row = 0, at = i; row < rows; ++row, at += count) {
        const auto value = hn::LoadU(d, fresh + at);
        change += hn::Abs(value - hn::LoadU(d, stored + at));
        total += value;
        least = hn::Min(least, value);
        hn::StoreU(value, d, stored + at);
      }
      return hn::MulAdd(change, hn::LoadU(d, weights + i),
                        hn::IfThenZeroElse(is_distribution(d, total, least), hn::Set(d, NAN)));
    });
  });
}

inline void add_lane_dots(size_t rows, size_t width, const double* first, const double* second, double factor,
                          double* sums) {
  if (width == 1) {
    *sums += factor * dot(first, second, rows);
    return;
  }
  each(width, [=](auto d, size_t i) HWY_ATTR {
    auto total = hn::Zero(d);
    for (size_t at = i; at < rows * width; at += width)
      total = hn::MulAdd(hn::LoadU(d, first + at), hn::LoadU(d, second + at), total);
    hn::StoreU(hn::MulAdd(total, hn::Set(d, factor), hn::LoadU(d, sums + i)), d, sums + i);
  });
}

inline void occupancy_change(size_t actions, size_t count, const double* population, const double* policy,
                             const double* population_change, const double* policy_change, double* out) {
  each(count, [=](auto d, size_t i) HWY_ATTR {
    const auto mass = hn::LoadU(d, population + i), mass_change = hn::LoadU(d, population_change + i);
    for (size_t at = i; at < actions * count; at += count)
      hn::StoreU(hn::MulAdd(mass_change, hn::LoadU(d, policy + at), mass * hn::LoadU(d, policy_change + at)),
                 d, out + at);
  });
}

}  // namespace gmfg::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
