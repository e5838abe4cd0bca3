// From one pair's records to its curve. A row's weight is 1 / (noise / count + misfit * remoteness), so terms
// that fit use all samples alike, and terms that do not are made right near the present answer.
#pragma once

#include "curve.hpp"

class alignas(64) CurveFitter {
 public:
  struct Evidence {
    const Records& records;
    const Probes& probes;
    double precision;  // a fit that leaves this share of the variance is exact
  };

  // `curve` arrives with the last round's terms; those of `sibling` are tried too, unless it is null.
  void fit(const gmfg::Host& host, const gmfg::Run& run, const Evidence& evidence, size_t pair,
           const Curve* sibling, Curve& curve) {
    if (evidence.records.of(pair).empty()) return;  // never tried, or only in probes now forgotten
    host_ = host;
    subject_ = evidence.records.subject;
    classes_ = run.sizes().classes;
    precision_ = evidence.precision;
    data_.gather(subject_, evidence.records.of(pair), evidence.probes, run.labels());
    curve.outcomes = data_.outcomes;
    curve.samples = data_.rows.size() >= convincing_rows ? data_.count : samples_nearby(evidence.probes);
    curve.noise = std::sqrt(data_.noise);
    curve.offsets.clear();
    if (is_constant()) {
      curve.terms.clear();
      curve.coefficients.assign(data_.means.begin(), data_.means.end());
      return;
    }
    squares_.set_groups({});
    if (sibling != nullptr && !sibling->terms.empty() && fits_exactly(sibling->terms)) {
      curve.terms = sibling->terms;
    } else if (!fits_exactly(curve.terms)) {
      const Selection::Hints hints = hints_for(run, pair % run.sizes().states, sibling);
      choose_terms(hints, curve);
      if (!fits_exactly(curve.terms)) {
        if (!subject_.is_law) curve.samples = samples_nearby(evidence.probes);
        return fit_roughly(hints, curve);
      }
    }
    curve.coefficients = squares_.coefficients();
  }

 private:
  static constexpr size_t convincing_rows = 4;  // fewer may agree by chance

  double samples_nearby(const Probes& probes) const {
    double sum = 0;
    for (const auto& row : data_.rows)
      sum += row.count * (row.features != nullptr ? probes.least_remoteness() / row.remoteness : 1);
    return sum;
  }

  bool is_constant() const {
    for (size_t outcome = 0; outcome < data_.outcomes.size(); ++outcome) {
      const gmfg::Input column = data_.column(outcome);
      if (std::ranges::adjacent_find(column, std::not_equal_to()) != column.end()) return false;
    }
    return true;
  }

  void fit_by_counts(std::span<const Term> terms) {
    weights_.clear();
    for (const auto& row : data_.rows) weights_.push_back(row.count);
    squares_.fit(host_, data_, weights_, terms);
  }
  bool fits_exactly(std::span<const Term> terms) {
    fit_by_counts(terms);
    return data_.rows.size() > terms.size() + 1 && squares_.squares() <= precision_ * squares_.total();
  }

  // The variance of one sample in a row, in the scale of the columns. That of a law follows its fitted value.
  double noise_of(size_t row, gmfg::Input residuals) const {
    constexpr double least_of_law = 0.1;  // or a row that seems certain would outweigh all others
    if (!subject_.is_law) return std::max(data_.noise, precision_ * squares_.total() / data_.count);
    double sum = 0;
    for (size_t outcome = 0, i = row; outcome < data_.outcomes.size(); ++outcome, i += data_.rows.size()) {
      const double chance = std::clamp(data_.values[i] - residuals[i], 0.0, 1.0);
      sum += chance * (1 - chance) * std::pow(data_.scales[outcome], 2);
    }
    return std::max(sum / data_.freedom(), least_of_law);
  }

  // The misfit is how much the present fit's residuals differ between probes, at one time in one class.
  void reweigh() {
    const gmfg::Numbers residuals = squares_.residuals();
    const size_t rows = data_.rows.size();
    double exposure = 0;
    for (size_t i = 0; i < rows; ++i) {
      weights_[i] = data_.rows[i].count / std::max(noise_of(i, residuals), 1e-200);
      exposure += weights_[i] * data_.rows[i].remoteness * data_.freedom();
    }
    const double misfit =
        GroupMeans(data_, Grouping::of(true, true, subject_, classes_), weights_, residuals).excess_within() /
        exposure;
    noise_share_ = 0;
    for (size_t i = 0; i < rows; ++i) {
      const double share = 1 / (1 + weights_[i] * misfit * data_.rows[i].remoteness);
      weights_[i] *= share;
      noise_share_ += share / static_cast<double>(rows);
    }
  }

  // Where the features are the masses of the states, a state most likely reads its own.
  Selection::Hints hints_for(const gmfg::Run& run, size_t state, const Curve* sibling) const {
    constexpr size_t few_features = 6;
    const gmfg::Sizes& sizes = run.sizes();
    Selection::Hints hints;
    if (sibling != nullptr) hints.inherited = sibling->terms;
    if (subject_.reads(GMFG_IGNORES_NEIGHBOURHOOD)) {
      const bool few = sizes.features <= few_features;
      for (size_t feature = 0; feature < sizes.features; ++feature) {
        if (few || (run.declarations().whole_measure && feature % sizes.states == state))
          hints.likely.push_back(static_cast<int32_t>(feature));
      }
      hints.other_features = few ? 0 : sizes.features;
    }
    if (subject_.reads(GMFG_IGNORES_TIME)) hints.likely.push_back(time_variable);
    if (subject_.reads(GMFG_IGNORES_LABEL)) hints.likely.push_back(label_variable);
    return hints;
  }

  // Under the weights that the present fit calls for.
  void choose_terms(const Selection::Hints& hints, Curve& curve) {
    reweigh();
    curve.terms = Selection(host_, squares_, {data_, weights_, noise_share_, precision_}, hints).choose();
  }

  // If times or classes differ in ways that the terms miss, those differences would be blamed on the
  // neighbourhood, and a plan would follow the wrong slopes. So the terms are then chosen again, from what
  // varies at one time in one class.
  void fit_roughly(const Selection::Hints& hints, Curve& curve) {
    constexpr size_t rows_in_group = 2;
    complete(curve);
    if (curve.offsets.empty() || !subject_.reads(GMFG_IGNORES_NEIGHBOURHOOD) ||
        !subject_.reads(GMFG_IGNORES_TIME | GMFG_IGNORES_LABEL))
      return;
    const Grouping apart = Grouping::of(subject_.reads(GMFG_IGNORES_TIME), subject_.reads(GMFG_IGNORES_LABEL),
                                        subject_, classes_);
    squares_.set_groups(apart.of_rows(data_));
    if (squares_.groups() * rows_in_group > data_.rows.size()) return;
    fit_by_counts(curve.terms);
    choose_terms(hints, curve);
    fit_by_counts(curve.terms);
    complete(curve);
  }

  // Gives the terms their coefficients, and the rest to the constant and the offsets.
  void complete(Curve& curve) {
    reweigh();
    squares_.fit(host_, data_, weights_, curve.terms);
    curve.coefficients = squares_.coefficients();
    const size_t rows = data_.rows.size(), outcomes = data_.outcomes.size();
    gmfg::Numbers residuals = data_.values, values;
    for (size_t index = 0; index < curve.terms.size(); ++index) {
      values.assign(rows, 1);
      data_.multiply(curve.terms[index], values);
      for (size_t outcome = 0; outcome < outcomes; ++outcome)
        add_multiple(-curve.coefficients[(index + 1) * outcomes + outcome], values,
                     &residuals[outcome * rows]);
    }
    const double mass = std::accumulate(weights_.begin(), weights_.end(), 0.0);
    for (size_t outcome = 0; outcome < outcomes; ++outcome) {
      const gmfg::Output own = gmfg::Output(residuals).subspan(outcome * rows, rows);
      curve.coefficients[outcome] = std::inner_product(own.begin(), own.end(), weights_.begin(), 0.0) / mass;
      for (double& residual : own) residual -= curve.coefficients[outcome];
    }
    add_offsets(residuals, curve);
  }

  void add_offsets(gmfg::Output residuals, Curve& curve) const {
    const bool times = subject_.times > 1 && subject_.by_time(),
               classes = classes_ > 1 && subject_.by_class();
    const auto add = [&](bool by_time, bool by_class) {
      const Grouping grouping = Grouping::of(by_time, by_class, subject_, classes_);
      auto values = GroupMeans(data_, grouping, weights_, residuals).take_offsets(noise_share_, residuals);
      if (!values.empty()) curve.offsets.push_back({grouping, std::move(values)});
    };
    curve.offsets.clear();
    if (classes) add(false, true);
    if (times) add(true, false);
    if (times && classes) add(true, true);
  }

  gmfg::Host host_;
  Subject subject_;
  size_t classes_ = 1;
  double precision_ = 0, noise_share_ = 0;
  Observations data_;
  LeastSquares squares_;
  gmfg::Numbers weights_;
};
