// The estimate of one pair's reward or law, as a function of the context: a constant, terms and offsets.
#pragma once

#include "offsets.hpp"
#include "selection.hpp"

struct Curve {
  struct Offsets {
    Grouping grouping;
    std::vector<double> values;  // [outcome][group]
  };

  std::vector<int32_t> outcomes;  // none if the pair was never tried
  std::vector<Term> terms;
  std::vector<double> coefficients;  // [the constant, then each term][outcome]
  std::vector<Offsets> offsets;
  double samples = 0;  // those that vouch for it near the present answer
  double noise = 0;    // the standard deviation of one sample

  void state(gmfg::Archive& archive) {
    archive_vectors(archive, outcomes, terms, coefficients);
    archive_size(archive, offsets);
    for (Offsets& level : offsets) {
      archive(level.grouping.time_stride, level.grouping.class_stride, level.grouping.count,
              level.grouping.first_time);
      archive_vectors(archive, level.values);
    }
    archive(samples, noise);
  }

  // The GMFG_IGNORES_ flags that it rules out.
  uint32_t reads() const {
    uint32_t flags = 0;
    for (const Term& term : terms) flags |= term[0].reads() | term[1].reads();
    for (const Offsets& level : offsets) {
      if (level.grouping.time_stride > 0) flags |= GMFG_IGNORES_TIME;
      if (level.grouping.class_stride > 0) flags |= GMFG_IGNORES_LABEL;
    }
    return flags;
  }

  // out[outcome][lane]
  void predict(const gmfg::Lanes& lanes, double* out) const {
    constexpr size_t chunk = 64;
    const size_t count = outcomes.size(), width = lanes.count();
    for (size_t outcome = 0; outcome < count; ++outcome)
      std::fill_n(out + outcome * width, width, coefficients[outcome]);
    std::array<double, chunk> room;  // NOLINT(*-member-init): filled for each term
    for (size_t first = 0; first < width && !terms.empty(); first += chunk) {
      const gmfg::Output values(room.data(), std::min(chunk, width - first));
      for (size_t index = 0; index < terms.size(); ++index) {
        evaluate(terms[index], lanes, first, values);
        for (size_t outcome = 0; outcome < count; ++outcome) {
          const double coefficient = coefficients[(index + 1) * count + outcome];
          for (size_t i = 0; i < values.size(); ++i)
            out[outcome * width + first + i] += coefficient * values[i];
        }
      }
    }
    for (const auto& [grouping, values] : offsets) {
      for (size_t outcome = 0; outcome < count; ++outcome) {
        const double* own = &values[outcome * grouping.count];
        for (size_t lane = 0; lane < width; ++lane)
          out[outcome * width + lane] += own[grouping(lanes.time(), lanes.label_class(lane))];
      }
    }
  }

 private:
  static void evaluate(const Term& term, const gmfg::Lanes& lanes, size_t first, gmfg::Output values) {
    const double time = lanes.time();
    std::ranges::fill(values, 1);
    for (const Factor& factor : term) {
      if (factor.variable == time_variable) {
        factor.multiply(&time, 0, values);
      } else {
        factor.multiply(&(factor.variable >= 0 ? lanes.feature(factor.variable) : lanes.labels())[first], 1,
                        values);
      }
    }
  }
};
