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

// exp(x) for x <= 0, and exactly 0 where it would be subnormal. With x = n ln 2 + r, it is 2^n exp(r).
template <class D, class V>
HWY_INLINE V decay(D d, V x) {
  const hn::RebindToUnsigned<D> bits;
  const V shift = hn::Set(d, 0x1.8p52 + 1023);  // leaves the biased n in the low bits
  const V shifted = hn::MulAdd(x, hn::Set(d, M_LOG2E), shift), n = shifted - shift;
  const V r = hn::NegMulAdd(n, hn::Set(d, 1.90821492927058770002e-10),
                            hn::NegMulAdd(n, hn::Set(d, 6.93147180369123816490e-01), x));
  const V square = r * r;
  V even = hn::Set(d, 1 / 479001600.0), odd = hn::Set(d, 1 / 39916800.0);
  for (const double factorial : {3628800.0, 40320.0, 720.0, 24.0, 2.0, 1.0})
    even = hn::MulAdd(even, square, hn::Set(d, 1 / factorial));
  for (const double factorial : {362880.0, 5040.0, 120.0, 6.0, 1.0})
    odd = hn::MulAdd(odd, square, hn::Set(d, 1 / factorial));
  const V power = hn::BitCast(d, hn::ShiftLeft<52>(hn::BitCast(bits, shifted)));
  return hn::IfThenZeroElse(x < hn::Set(d, -700), hn::MulAdd(odd, r, even) * power);
}

// The probabilities of two actions, from the odds of the worse one.
template <class D, class Mask, class V>
HWY_INLINE void store_two(D d, Mask second_is_better, V odds, double* policy, size_t count) {
  const V likely = hn::Set(d, 1) / (hn::Set(d, 1) + odds), unlikely = odds * likely;
  hn::StoreU(hn::IfThenElse(second_is_better, unlikely, likely), d, policy);
  hn::StoreU(hn::IfThenElse(second_is_better, likely, unlikely), d, policy + count);
}

// Writes the softmax of factor * logits in each column of a vector, and returns its maximum and normaliser.
template <class D, class V>
HWY_INLINE V normalise(D d, size_t actions, size_t count, const double* logits, V factor, double* policy,
                       V& total) {
  const V one = hn::Set(d, 1);
  if (actions == 2) {  // one exponential does
    const V first = hn::LoadU(d, logits), second = hn::LoadU(d, logits + count);
    const V odds = decay(d, hn::Neg(hn::Abs(first - second)) * factor);
    total = one + odds;
    store_two(d, first < second, odds, policy, count);
    return hn::Max(first, second);
  }
  const V top = column_maximum(d, actions, count, logits);
  total = hn::Zero(d);
  for (size_t at = 0; at < actions * count; at += count) {
    const V weight = decay(d, (hn::LoadU(d, logits + at) - top) * factor);
    hn::StoreU(weight, d, policy + at);
    total += weight;
  }
  const V scale = one / total;
  for (size_t at = 0; at < actions * count; at += count)
    hn::StoreU(hn::LoadU(d, policy + at) * scale, d, policy + at);
  return top;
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

inline void softmax(size_t actions, size_t count, const double* q, double temperature, double* policy) {
  const double factor = std::min(1 / temperature, DBL_MAX);
  const UpcomingTiles next = upcoming_tiles;
  const bool fetches = std::exchange(upcoming_tiles.columns, 0) == count;
  if (actions != 2) {
    return each(count, [=](auto d, size_t i) HWY_ATTR {
      if (fetches) next.prefetch(actions, i);
      auto total = hn::Zero(d);
      normalise(d, actions, count, q + i, hn::Set(d, factor), policy + i, total);
    });
  }
  // In two loops, whose shorter chains of operations overlap better.
  double *leads = policy, *odds = policy + count;
  each(count, [=](auto d, size_t i) HWY_ATTR {
    if (fetches) next.prefetch(2, i);
    const auto lead = hn::LoadU(d, q + count + i) - hn::LoadU(d, q + i);
    hn::StoreU(lead, d, leads + i);
    hn::StoreU(decay(d, hn::Abs(lead) * hn::Set(d, -factor)), d, odds + i);
  });
  each(count, [=](auto d, size_t i) HWY_ATTR {
    store_two(d, hn::LoadU(d, leads + i) > hn::Zero(d), hn::LoadU(d, odds + i), policy + i, count);
  });
}

inline void soft_maximum(size_t actions, size_t count, const double* q, const double* log_prior,
                         double temperature, double* policy, double* v) {
  const double factor = 1 / temperature;
  each(actions * count, [=](auto d, size_t i) HWY_ATTR {
    hn::StoreU(hn::MulAdd(hn::LoadU(d, log_prior + i), hn::Set(d, temperature), hn::LoadU(d, q + i)), d,
               policy + i);
  });
  each(count, [=](auto d, size_t i) HWY_ATTR {
    auto total = hn::Zero(d);
    const auto top = normalise(d, actions, count, policy + i, hn::Set(d, factor), policy + i, total);
    hn::StoreU(hn::MulAdd(hn::Log(d, total), hn::Set(d, temperature), top), d, v + i);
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
      return hn::MulAdd(change, hn::LoadU(d, weights + i), poison_unless_distribution(d, total, least));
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
