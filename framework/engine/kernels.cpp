// Highway compiles this file once for each target.
#include "engine/kernels.hpp"

#include <cfloat>
#include <cmath>
#include <cstring>
#include <gmfg/error.hpp>
#include <utility>

#include "support/words.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/kernels.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h:
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gmfg::core::HWY_NAMESPACE {  // NOLINT(bugprone-macro-parentheses)
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Full = hn::ScalableTag<double>;
constexpr size_t lanes = hn::MaxLanes(Full());

// Calls body(tag, index) over [first, count) with the widest vectors that fit.
template <class Body>
HWY_INLINE void each(size_t count, const Body& body, size_t first = 0) {
  size_t i = first;
  for (; i + lanes <= count; i += lanes) body(Full(), i);
  if constexpr (lanes > 4) {
    if (i + 4 <= count) body(hn::CappedTag<double, 4>(), std::exchange(i, i + 4));
  }
  for (; i < count; ++i) body(hn::CappedTag<double, 1>(), i);
}

// The sum of term(tag, index), always in the same order.
template <class Term>
HWY_INLINE double sum(size_t count, const Term& term) {
  const Full full;
  hn::Vec<Full> sums[4] = {hn::Zero(full), hn::Zero(full), hn::Zero(full), hn::Zero(full)};
  size_t i = 0;
  for (; i + 4 * lanes <= count; i += 4 * lanes) {
    for (size_t way = 0; way < 4; ++way) sums[way] += term(full, i + way * lanes);
  }
  for (; i + lanes <= count; i += lanes) sums[0] += term(full, i);
  double total = hn::GetLane(hn::SumOfLanes(full, (sums[0] + sums[1]) + (sums[2] + sums[3])));
  each(count, [&](auto d, size_t at) HWY_ATTR { total += hn::GetLane(hn::SumOfLanes(d, term(d, at))); }, i);
  return total;
}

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

// Writes the softmax of factor * logits in each column of a vector, and returns its maximum and normaliser.
template <class D, class V>
HWY_INLINE V normalise(D d, size_t actions, size_t count, const double* logits, V factor, double* policy,
                       V& total) {
  const V one = hn::Set(d, 1);
  if (actions == 2) {  // one exponential does
    const V first = hn::LoadU(d, logits), second = hn::LoadU(d, logits + count);
    const V odds = decay(d, hn::Neg(hn::Abs(first - second)) * factor);
    total = one + odds;
    const V likely = one / total, unlikely = odds * likely;
    hn::StoreU(hn::IfThenElse(first < second, unlikely, likely), d, policy);
    hn::StoreU(hn::IfThenElse(first < second, likely, unlikely), d, policy + count);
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

bool all_finite(const double* values, size_t count) {
  return sum(count, [=](auto d, size_t i) HWY_ATTR { return hn::LoadU(d, values + i) * hn::Zero(d); }) == 0;
}

bool all_below(const int32_t* indices, size_t count, int32_t bound) {
  uint32_t greatest = 0;
  for (size_t i = 0; i < count; ++i) greatest = std::max(greatest, static_cast<uint32_t>(indices[i]));
  return greatest < static_cast<uint32_t>(bound);
}

double dot(const double* first, const double* second, size_t count) {
  return sum(count,
             [=](auto d, size_t i) HWY_ATTR { return hn::LoadU(d, first + i) * hn::LoadU(d, second + i); });
}

double distance(const double* first, const double* second, const double* weights, size_t count) {
  return sum(count, [=](auto d, size_t i) HWY_ATTR {
    return hn::Abs(hn::LoadU(d, first + i) - hn::LoadU(d, second + i)) * hn::LoadU(d, weights + i);
  });
}

void add_multiple(const double* in, double factor, size_t count, double* out) {
  each(count, [=](auto d, size_t i) HWY_ATTR {
    hn::StoreU(hn::MulAdd(hn::LoadU(d, in + i), hn::Set(d, factor), hn::LoadU(d, out + i)), d, out + i);
  });
}

void add_four_multiples(const double* in, size_t stride, const double* factors, size_t count, double* out) {
  const double own[] = {factors[0], factors[1], factors[2], factors[3]};
  each(count, [=](auto d, size_t i) HWY_ATTR {
    auto total = hn::LoadU(d, out + i);
    for (size_t row = 0; row < 4; ++row)
      total = hn::MulAdd(hn::LoadU(d, in + row * stride + i), hn::Set(d, own[row]), total);
    hn::StoreU(total, d, out + i);
  });
}

void broadcast(size_t rows, size_t width, const double* numbers, double* out) {
  if (width == 1) std::memcpy(out, numbers, rows * sizeof(double));
  for (size_t row = 0; row < rows && width > 1; ++row) {
    const double number = numbers[row];
    each(width,
         [=](auto d, size_t lane) HWY_ATTR { hn::StoreU(hn::Set(d, number), d, out + row * width + lane); });
  }
}

void maximum(size_t actions, size_t count, const double* q, double* v) {
  with_rows(actions, [=](auto rows) HWY_ATTR {
    each(count,
         [=](auto d, size_t i) HWY_ATTR { hn::StoreU(column_maximum(d, rows, count, q + i), d, v + i); });
  });
}

void average(size_t actions, size_t count, const double* q, const double* policy, double* v) {
  with_rows(actions, [=](auto rows) HWY_ATTR {
    each(count, [=](auto d, size_t i) HWY_ATTR {
      auto total = hn::Zero(d);
      for (size_t row = 0, at = i; row < rows; ++row, at += count)
        total = hn::MulAdd(hn::LoadU(d, q + at), hn::LoadU(d, policy + at), total);
      hn::StoreU(total, d, v + i);
    });
  });
}

void shortfall(size_t actions, size_t count, const double* q, const double* policy, double* v, double* loss) {
  with_rows(actions, [=](auto rows) HWY_ATTR {
    each(count, [=](auto d, size_t i) HWY_ATTR {
      const auto top = column_maximum(d, rows, count, q + i);
      auto total = hn::Zero(d);
      for (size_t row = 0, at = i; row < rows; ++row, at += count)
        total = hn::MulAdd(top - hn::LoadU(d, q + at), hn::LoadU(d, policy + at), total);
      hn::StoreU(top, d, v + i);
      hn::StoreU(total, d, loss + i);
    });
  });
}

void softmax(size_t actions, size_t count, const double* q, double temperature, double* policy) {
  const double factor = std::min(1 / temperature, DBL_MAX);
  each(count, [=](auto d, size_t i) HWY_ATTR {
    auto total = hn::Zero(d);
    normalise(d, actions, count, q + i, hn::Set(d, factor), policy + i, total);
  });
}

void soft_maximum(size_t actions, size_t count, const double* q, const double* log_prior, double temperature,
                  double* policy, double* v) {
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

void occupancy(size_t actions, size_t count, const double* population, const double* policy, double* out) {
  for (size_t row = 0; row < actions * count; row += count) {
    each(count, [=](auto d, size_t i) HWY_ATTR {
      hn::StoreU(hn::LoadU(d, population + i) * hn::LoadU(d, policy + row + i), d, out + row + i);
    });
  }
}

// Zero for a distribution with this total and least entry, and otherwise NaN.
template <class D, class V>
HWY_INLINE V poison_unless_distribution(D d, V total, V least) {
  const auto valid = hn::And(hn::Abs(total - hn::Set(d, 1)) <= hn::Set(d, probability_slack),
                             least >= hn::Set(d, -negative_slack));
  return hn::IfThenZeroElse(valid, hn::Set(d, NAN));
}

double replace(size_t row_count, size_t count, const double* fresh, const double* weights, double* stored) {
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

void add_lane_dots(size_t rows, size_t width, const double* first, const double* second, double factor,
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

// Calls body(tag, group, lane) over the lanes. A group of vectors shares the loads of a matrix's structure.
template <class Body>
HWY_INLINE void each_group(size_t width, const Body& body) {
  size_t lane = 0;
  for (; lane + 4 * lanes <= width; lane += 4 * lanes)
    body(Full(), std::integral_constant<size_t, 4>(), lane);
  each(width, [&](auto d, size_t at) HWY_ATTR { body(d, std::integral_constant<size_t, 1>(), at); }, lane);
}

// With one lane, SIMD runs across the rows instead.
template <class Finish>
HWY_INLINE void product_across_rows(SparseRows matrix, const double* in, const Finish& finish) {
  each(matrix.rows, [=](auto d, size_t row) HWY_ATTR {
    const hn::RebindToSigned<decltype(d)> indices;
    auto total = hn::Zero(d);
    for (size_t slot = 0, at = row; slot < matrix.padded.slots; ++slot, at += matrix.padded.stride) {
      total = hn::MulAdd(hn::LoadU(d, matrix.padded.values + at),
                         hn::GatherIndex(d, in, hn::LoadU(indices, matrix.padded.columns + at)), total);
    }
    finish(d, row, 0, total);
  });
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

void product(const SparseRows& matrix, size_t width, const double* in, double* out, size_t stride) {
  const auto store = [=](auto d, size_t row, size_t lane, auto total)
                         HWY_ATTR { hn::StoreU(total, d, out + row * stride + lane); };
  stride == 1 && matrix.padded.slots > 0 ? product_across_rows(matrix, in, store)
                                         : product_lanes<true>(matrix, width, in, store);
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

void add_product(const SparseRows& matrix, size_t width, const double* in, double factor, double* out) {
  const AddTo add{out, width, factor};
  width == 1 && matrix.padded.slots > 0 ? product_across_rows(matrix, in, add)
                                        : product_lanes<true>(matrix, width, in, add);
}

int classify_lanes(const SparseRows& rows, size_t width, int32_t states) {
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

void add_lane_product(const SparseRows& matrix, size_t width, const double* in, double factor, double* out) {
  product_lanes<false>(matrix, width, in, AddTo{out, width, factor});
}

void add_lane_transpose(const SparseRows& rows, size_t width, const double* in, double* out) {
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

void add_entries(const LaneEntries& entries, size_t width, const double* in, size_t stride, double* out) {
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

void occupancy_change(size_t actions, size_t count, const double* population, const double* policy,
                      const double* population_change, const double* policy_change, double* out) {
  each(count, [=](auto d, size_t i) HWY_ATTR {
    const auto mass = hn::LoadU(d, population + i), mass_change = hn::LoadU(d, population_change + i);
    for (size_t at = i; at < actions * count; at += count)
      hn::StoreU(hn::MulAdd(mass_change, hn::LoadU(d, policy + at), mass * hn::LoadU(d, policy_change + at)),
                 d, out + at);
  });
}

}  // namespace

const Kernels* table() {
  static const Kernels all{lanes == 1 || HWY_TARGET == HWY_EMU128 ? "scalar" : hwy::TargetName(HWY_TARGET),
                           std::max<uint32_t>(64 * lanes, 128),
                           all_finite,
                           all_below,
                           dot,
                           distance,
                           add_multiple,
                           add_four_multiples,
                           broadcast,
                           maximum,
                           average,
                           shortfall,
                           softmax,
                           soft_maximum,
                           occupancy,
                           replace,
                           add_lane_dots,
                           product,
                           add_product,
                           classify_lanes,
                           add_lane_product,
                           add_lane_transpose,
                           add_entries,
                           occupancy_change};
  return &all;
}

}  // namespace gmfg::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gmfg::core {

HWY_EXPORT(table);

const std::vector<const Kernels*>& all_kernels() {
  static const std::vector<const Kernels*> all = [] {
    std::vector<const Kernels*> found;
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
      hwy::ChosenTarget chosen;
      chosen.Update(target);
      found.push_back(HWY_DISPATCH_TABLE(table)[chosen.GetIndex()]());
    }
    return found;
  }();
  return all;
}

const Kernels& kernels() {
  static const Kernels& chosen = []() -> const Kernels& {
    const char* wanted = std::getenv("GMFG_SIMD");
    std::vector<std::string> names;
    for (const Kernels* candidate : all_kernels()) {
      names.push_back(lower_case(candidate->name));
      if (wanted == nullptr || *wanted == '\0' || names.back() == lower_case(wanted)) return *candidate;
    }
    throw BadInput("GMFG_SIMD is " + in_quotes(wanted) + ", and this machine has: " + join(names, ", "));
  }();
  return chosen;
}

}  // namespace gmfg::core
#endif
