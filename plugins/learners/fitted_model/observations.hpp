// The records of one pair as a table for regression: a row for each context, and a column for each outcome.
// A reward has one column, its mean; a law has the frequency of each next state that was seen.
#pragma once

#include <map>

#include "records.hpp"
#include "terms.hpp"

class Observations {
 public:
  struct Row {
    const double* features;  // null if the subject ignores them
    int32_t time, label_class;
    double count, remoteness;
  };

  std::vector<Row> rows;
  std::vector<int32_t> outcomes;
  gmfg::Numbers values;  // [outcome][row]
  gmfg::Numbers means;   // of each outcome, over all samples
  // Errors are compared after multiplying each column by this. For a law that gives Pearson's chi-square.
  gmfg::Numbers scales;
  double count = 0;
  double noise = 0;  // the variance of one sample, summed over the columns as they are

  void gather(const Subject& subject, std::span<const Record> records, const Probes& probes,
              gmfg::Input labels) {
    labels_ = labels;
    variables_.clear();
    outcomes.clear();
    rows.clear();
    const bool felt = subject.reads(GMFG_IGNORES_NEIGHBOURHOOD);
    for (size_t i = 0; i < records.size(); ++i) {
      const Record& record = records[i];
      const auto place = std::ranges::lower_bound(outcomes, record.outcome);
      if (place == outcomes.end() || *place != record.outcome) outcomes.insert(place, record.outcome);
      if (i == 0 || record.context() != records[i - 1].context()) {
        rows.push_back({felt ? probes.features(record) : nullptr, record.time, record.label_class, 0,
                        felt ? probes.remoteness(record) : 1});
      }
      rows.back().count += record.count;
    }
    fill(subject, records);
  }

  // The numbers in a row that are free to vary.
  double freedom() const { return static_cast<double>(std::max<size_t>(outcomes.size() - 1, 1)); }
  gmfg::Input column(size_t outcome) const {
    return gmfg::Input(values).subspan(outcome * rows.size(), rows.size());
  }

  gmfg::Input variable(int32_t number) const {
    gmfg::Numbers& known = variables_[number];
    if (!known.empty()) return known;
    known.reserve(rows.size());
    for (const Row& row : rows) {
      known.push_back(number >= 0               ? row.features[number]
                      : number == time_variable ? row.time
                                                : labels_[row.label_class]);
    }
    return known;
  }
  void multiply(const Term& term, gmfg::Output by_row) const {
    for (const Factor& factor : term) {
      if (factor.shape != Factor::one) factor.multiply(variable(factor.variable).data(), 1, by_row);
    }
  }

 private:
  void fill(const Subject& subject, std::span<const Record> records) {
    constexpr double rare = 5;  // samples; an outcome seen less often must not outweigh the others
    values.assign(outcomes.size() * rows.size(), 0);
    means.assign(outcomes.size(), 0);
    count = noise = 0;
    for (const Row& row : rows) count += row.count;
    for (size_t i = 0, row = 0; i < records.size(); ++i) {
      const Record& record = records[i];
      if (i > 0 && record.context() != records[i - 1].context()) ++row;
      const size_t outcome = std::ranges::lower_bound(outcomes, record.outcome) - outcomes.begin();
      const double value = subject.is_law ? record.count / rows[row].count : record.mean;
      values[outcome * rows.size() + row] = value;
      means[outcome] += value * rows[row].count / count;
      noise += record.scatter / std::max(count - static_cast<double>(rows.size()), 1.0);
    }
    scales.assign(outcomes.size(), 1);
    for (size_t outcome = 0; subject.is_law && outcome < outcomes.size(); ++outcome) {
      scales[outcome] = 1 / std::sqrt(means[outcome] + rare / count);
      noise += means[outcome] * std::max(1 - means[outcome], 0.0);
    }
  }

  gmfg::Input labels_;
  mutable std::map<int32_t, gmfg::Numbers> variables_;
};
