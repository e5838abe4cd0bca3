// What the terms leave unexplained in a group of rows: in a class, at a time, or in a class at a time. Each
// group's mean is shrunk by how much of the spread between groups is noise (empirical Bayes). So offsets
// vanish where the terms are right, and otherwise tend to the groups' own means: the estimate is right in the
// limit, whatever the game's form.
#pragma once

#include "observations.hpp"

// Which rows share an offset.
struct Grouping {
  size_t time_stride, class_stride, count;
  int first_time;

  static Grouping of(bool by_time, bool by_class, const Subject& subject, size_t classes) {
    const size_t width = by_class ? classes : 1;
    return {by_time ? width : 0, by_class ? 1U : 0U, width * (by_time ? subject.times : 1),
            subject.first_time};
  }
  size_t operator()(int time, size_t label_class) const {
    return (time - first_time) * time_stride + label_class * class_stride;
  }
  std::vector<size_t> of_rows(const Observations& data) const {
    std::vector<size_t> groups;
    groups.reserve(data.rows.size());
    for (const auto& row : data.rows) groups.push_back((*this)(row.time, row.label_class));
    return groups;
  }
};

// An analysis of variance of the residuals [outcome][row].
class GroupMeans {
 public:
  GroupMeans(const Observations& data, const Grouping& grouping, gmfg::Input weights, gmfg::Input residuals)
      : data_(data),
        groups_(grouping.of_rows(data)),
        masses_(grouping.count),
        means_(grouping.count * data.outcomes.size()) {
    const size_t rows = data.rows.size(), count = grouping.count;
    for (size_t i = 0; i < rows; ++i) masses_[groups_[i]] += weights[i];
    for (size_t outcome = 0; outcome < data.outcomes.size(); ++outcome) {
      const double* own = &residuals[outcome * rows];
      double* means = &means_[outcome * count];
      for (size_t i = 0; i < rows; ++i) means[groups_[i]] += weights[i] * own[i] / masses_[groups_[i]];
      const double scale = std::pow(data.scales[outcome], 2);
      for (size_t i = 0; i < rows; ++i)
        within_ += scale * weights[i] * std::pow(own[i] - means[groups_[i]], 2);
      for (size_t group = 0; group < count; ++group)
        between_ += scale * masses_[group] * std::pow(means[group], 2);
    }
    const auto filled =
        static_cast<double>(std::ranges::count_if(masses_, [](double mass) { return mass > 0; }));
    free_between_ = filled * data.freedom();
    free_within_ = (static_cast<double>(rows) - filled) * data.freedom();
  }

  // The squares within the groups that noise of the variance 1 / weight cannot explain.
  double excess_within() const { return std::max(within_ - beyond_chance(free_within_), 0.0); }

  // Takes the shrunk means off the residuals, and returns them as [outcome][group]; or nothing, if the groups
  // agree. Noise is known to make up this share of the variance that the weights stand for.
  std::vector<double> take_offsets(double noise_share, gmfg::Output residuals) {
    const double noise = free_within_ > 0 ? std::max(within_ / free_within_, noise_share) : 1;
    const double spread = (between_ - noise * beyond_chance(free_between_)) /
                          (std::accumulate(masses_.begin(), masses_.end(), 0.0) * data_.freedom());
    if (!(spread > 0)) return {};
    const size_t rows = groups_.size(), count = masses_.size();
    for (size_t outcome = 0; outcome < data_.outcomes.size(); ++outcome) {
      double* means = &means_[outcome * count];
      for (size_t group = 0; group < count; ++group)
        means[group] *= masses_[group] > 0 ? spread / (spread + noise / masses_[group]) : 0;
      for (size_t i = 0; i < rows; ++i) residuals[outcome * rows + i] -= means[groups_[i]];
    }
    return std::move(means_);
  }

 private:
  // Three standard deviations above the mean of a chi-square.
  static double beyond_chance(double freedom) { return freedom + 3 * std::sqrt(2 * freedom); }

  const Observations& data_;
  std::vector<size_t> groups_;
  std::vector<double> masses_, means_;
  double within_ = 0, between_ = 0, free_within_ = 0, free_between_ = 0;
};
