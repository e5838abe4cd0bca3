// Weighted least squares that takes one term at a time, by Gram-Schmidt. All outcomes share the terms.
#pragma once

#include "observations.hpp"

#include "../parts/sum_of.hpp"

inline void add_multiple(double factor, gmfg::Input from, double* __restrict to) {
  for (size_t i = 0; i < from.size(); ++i) to[i] += factor * from[i];
}

class LeastSquares {
 public:
  // From now on each group of rows has a constant of its own, which is in neither the coefficients nor the
  // residuals. So terms explain only what varies within the groups. Without groups, all rows share one.
  void set_groups(std::vector<size_t> group_of_row) {
    groups_ = std::move(group_of_row);
    std::vector<size_t> distinct = groups_;
    std::ranges::sort(distinct);
    distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
    for (size_t& group : groups_) group = std::ranges::lower_bound(distinct, group) - distinct.begin();
    masses_.resize(distinct.size());
  }

  // Fits a constant and these terms. A term that adds nothing to those before it gets the coefficient 0.
  void fit(const gmfg::Host& host, const Observations& data, gmfg::Input weights,
           std::span<const Term> terms) {
    host_ = host;
    data_ = &data;
    roots_.resize(weights.size());
    std::ranges::transform(weights, roots_.begin(), [](double weight) { return std::sqrt(weight); });
    residuals_ = data.values;
    for (size_t outcome = 0; outcome < data.outcomes.size(); ++outcome) {
      for (size_t i = 0; i < rows(); ++i)
        residuals_[outcome * rows() + i] *= roots_[i] * data.scales[outcome];
    }
    std::ranges::fill(masses_, 0);
    for (size_t i = 0; i < groups_.size(); ++i) masses_[groups_[i]] += weights[i];
    for (size_t first = 0; first < residuals_.size(); first += rows()) centre(&residuals_[first]);
    basis_.clear();
    triangle_.clear();
    projections_.clear();
    add({});
    total_ = squares_;
    for (const Term& term : terms) add(term);
  }

  // Weighted sums of squares: what is left, and what the constant alone left.
  double squares() const { return squares_; }
  double total() const { return total_; }
  size_t groups() const { return masses_.size(); }
  size_t unknowns() const { return triangle_.size() + masses_.size(); }  // for each outcome

  // By how much this term would lower the squares.
  double gain(const Term& term) {
    double sum = 0;
    host_.vectorised([&] {
      const double length = orthogonalise(term);
      for (size_t first = 0; length > 0 && first < residuals_.size(); first += rows())
        sum += std::pow(dot(trial_.data(), &residuals_[first]) / length, 2);
    });
    return sum;
  }

  // The same for a line in each feature, but only roughly, since it allows for no term but the constant.
  void rough_gains(gmfg::Output gains) const {
    const size_t count = gains.size(), outcomes = data_->outcomes.size();
    gmfg::Numbers sums((outcomes + 2) * count), centred(count);
    double* const first = &sums[outcomes * count];
    double* const second = first + count;
    double mass = 0;
    host_.vectorised([&] {
      for (size_t i = 0; i < rows(); ++i) {
        const double weight = roots_[i] * roots_[i];
        mass += weight;
        for (size_t k = 0; k < count; ++k) {
          centred[k] = data_->rows[i].features[k] - data_->rows[0].features[k];
          first[k] += weight * centred[k];
          second[k] += weight * centred[k] * centred[k];
        }
        for (size_t outcome = 0; outcome < outcomes; ++outcome)
          add_multiple(roots_[i] * residuals_[outcome * rows() + i], centred, &sums[outcome * count]);
      }
    });
    for (size_t k = 0; k < count; ++k) {
      const double spread = second[k] - first[k] * first[k] / mass;
      gains[k] = 0;
      for (size_t outcome = 0; spread > 0 && outcome < outcomes; ++outcome)
        gains[k] += std::pow(sums[outcome * count + k], 2) / spread;
    }
  }

  // [the constant, then each term][outcome]
  std::vector<double> coefficients() const {
    const size_t outcomes = data_->outcomes.size();
    std::vector<double> solved = projections_;
    for (size_t column = triangle_.size(); column-- > 0;) {
      const std::vector<double>& above = triangle_[column];
      for (size_t outcome = 0; outcome < outcomes; ++outcome) {
        double& own = solved[column * outcomes + outcome];
        own = above.back() > 0 ? own / above.back() : 0;
        for (size_t earlier = 0; earlier < column; ++earlier)
          solved[earlier * outcomes + outcome] -= above[earlier] * own;
        own /= data_->scales[outcome];
      }
    }
    return solved;
  }
  // [outcome][row], in the units of the data.
  gmfg::Numbers residuals() const {
    gmfg::Numbers plain = residuals_;
    for (size_t outcome = 0; outcome < data_->outcomes.size(); ++outcome) {
      for (size_t i = 0; i < rows(); ++i) plain[outcome * rows() + i] /= roots_[i] * data_->scales[outcome];
    }
    return plain;
  }

 private:
  size_t rows() const { return roots_.size(); }

  double dot(const double* first, const double* second) const {
    return sum_of<double, 8>(rows(), [=](size_t i) { return first[i] * second[i]; });
  }

  void centre(double* column) {
    sums_.assign(masses_.size(), 0);
    for (size_t i = 0; i < groups_.size(); ++i) sums_[groups_[i]] += roots_[i] * column[i];
    for (size_t group = 0; group < sums_.size(); ++group) sums_[group] /= masses_[group];
    for (size_t i = 0; i < groups_.size(); ++i) column[i] -= roots_[i] * sums_[groups_[i]];
  }

  // Leaves in trial_ what is new in the term, and returns its length; 0 if that is within rounding.
  double orthogonalise(const Term& term) {
    constexpr double least_share = 1e-6;
    trial_ = roots_;
    data_->multiply(term, trial_);
    const double whole = dot(trial_.data(), trial_.data());
    centre(trial_.data());
    shares_.clear();
    for (size_t first = 0; first < basis_.size(); first += rows()) {
      shares_.push_back(dot(trial_.data(), &basis_[first]));
      add_multiple(-shares_.back(), {&basis_[first], rows()}, trial_.data());
    }
    const double left = dot(trial_.data(), trial_.data());
    return left > least_share * least_share * whole ? std::sqrt(left) : 0;
  }

  void add(const Term& term) {
    const double length = orthogonalise(term);
    for (double& entry : trial_) entry = length > 0 ? entry / length : 0;
    basis_.insert(basis_.end(), trial_.begin(), trial_.end());
    triangle_.emplace_back(shares_).push_back(length);
    squares_ = 0;
    for (size_t first = 0; first < residuals_.size(); first += rows()) {
      projections_.push_back(dot(trial_.data(), &residuals_[first]));
      add_multiple(-projections_.back(), trial_, &residuals_[first]);
      squares_ += dot(&residuals_[first], &residuals_[first]);
    }
  }

  gmfg::Host host_;
  const Observations* data_ = nullptr;
  gmfg::Numbers roots_, residuals_, basis_, trial_;  // all weighted by the roots
  std::vector<double> shares_, projections_;
  std::vector<size_t> groups_;
  std::vector<double> masses_, sums_;          // of each group
  std::vector<std::vector<double>> triangle_;  // by columns
  double squares_ = 0, total_ = 0;
};
