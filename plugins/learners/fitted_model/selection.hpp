// Chooses the terms of one pair, much as Friedman's adaptive regression splines do (1991): it adds the term
// that explains most, for as long as that is more than chance would explain, and drops those made needless.
// So samples are pooled over all that the data do not tell apart.
#pragma once

#include <boost/math/tools/minima.hpp>

#include "least_squares.hpp"

class Selection {
 public:
  struct Task {
    const Observations& data;
    gmfg::Input weights;
    double noise_share;  // of the variance that the weights stand for, what is known to be noise
    double precision;    // a fit that leaves this share of the squares is exact
  };
  struct Hints {
    std::vector<int32_t> likely;      // the variables to try first
    size_t other_features = 0;        // 0 if those are all
    std::span<const Term> inherited;  // from another action of the state, which makes them no surprise
  };

  Selection(const gmfg::Host& host, LeastSquares& squares, const Task& task, const Hints& hints)
      : host_(host), squares_(squares), task_(task), hints_(hints) {}

  std::vector<Term> choose() {
    for (const int32_t variable : hints_.likely) admit(variable, hints_.likely.size());
    fit(terms_);
    for (const Term& term : hints_.inherited) inherit(term);
    const size_t most = std::min(most_terms, task_.data.rows.size() / rows_for_term + 1);
    for (size_t tries = 0; tries < 2 * most && terms_.size() < most && !exact(0); ++tries) {
      Candidate best = search(0);
      if (hints_.other_features > 0 && !exact(best.gain)) best = std::max(best, search(screen()));
      if (best.merit <= 0) break;
      terms_.push_back(best.term);
      revise();
    }
    for (Term& term : terms_) std::ranges::for_each(term, [&](Factor& factor) { bound(factor); });
    return terms_;
  }

 private:
  static constexpr size_t most_terms = 10, rows_for_term = 8;
  // How much less likely than a line a curve or a product is taken to be, as logarithms.
  static constexpr double line_surprise = 0.5, curve_surprise = 3, product_surprise = 2;

  struct Variable {
    int32_t number;
    double least, greatest;
    double surprise;  // the logarithm of the number that it was picked from
  };
  struct Candidate {
    Term term{};
    double gain = 0, merit = 0;
    bool operator<(const Candidate& other) const { return merit < other.merit; }
  };

  void fit(std::span<const Term> terms) { squares_.fit(host_, task_.data, task_.weights, terms); }
  bool exact(double gain) const { return squares_.squares() - gain <= task_.precision * squares_.total(); }
  const Variable& variable_of(const Factor& factor) const {
    return *std::ranges::find(variables_, factor.variable, &Variable::number);
  }

  void admit(int32_t number, size_t among) {
    const auto [least, greatest] = std::ranges::minmax(task_.data.variable(number));
    const auto same = [&](const Variable& other) {
      return std::ranges::equal(task_.data.variable(other.number), task_.data.variable(number));
    };
    if (greatest > least && std::ranges::none_of(variables_, same))
      variables_.push_back({number, least, greatest, std::log(static_cast<double>(among))});
  }
  void inherit(Term term) {
    for (Factor& factor : term) {
      if (factor.shape == Factor::one) continue;
      admit(factor.variable, std::max<size_t>(hints_.other_features, 1));
      const auto own = std::ranges::find(variables_, factor.variable, &Variable::number);
      if (own == variables_.end() || (factor.has_shift() && own->least < 0)) return;
      factor = {factor.shape, factor.variable, factor.parameter};
    }
    if (weigh(term).merit <= 0) return;
    terms_.push_back(term);
    fit(terms_);
  }
  bool is_inherited(const Term& term) const {
    const auto alike = [](const Factor& own, const Factor& other) {
      return own.shape == other.shape && own.variable == other.variable;
    };
    return std::ranges::any_of(hints_.inherited,
                               [&](const Term& other) { return std::ranges::equal(term, other, alike); });
  }
  // Admits the features that go best with what is left, and returns the place of the first.
  size_t screen() {
    constexpr int admitted = 2;
    const size_t known = variables_.size();
    gmfg::Numbers gains(hints_.other_features);
    squares_.rough_gains(gains);
    for (const Variable& variable : variables_) {
      if (variable.number >= 0) gains[variable.number] = 0;
    }
    for (int i = 0; i < admitted; ++i) {
      const auto best = std::ranges::max_element(gains);
      if (std::exchange(*best, 0) > 0) admit(static_cast<int32_t>(best - gains.begin()), gains.size());
    }
    return known;
  }

  // The merit is the gain, in units of the variance left, less what chance exceeds with the probability
  // exp(-surprise). That bound is Laurent and Massart's for a chi-square (2000), widened for few rows.
  Candidate weigh(const Term& term) {
    const double free = task_.data.freedom();
    const double spare = static_cast<double>(task_.data.rows.size()) -
                         static_cast<double>(squares_.unknowns()) - (term[0].has_parameter() ? 2 : 1);
    if (spare < 1) return {term};
    double surprise =
        variable_of(term[0]).surprise + (term[0].has_parameter() ? curve_surprise : line_surprise);
    if (term[1].shape != Factor::one) surprise += product_surprise;
    if (is_inherited(term)) surprise = 0;
    const double gain = squares_.gain(term);
    const double left = std::max(squares_.squares() - gain, task_.precision * squares_.total());
    const double variance = std::max(left / (spare * free), task_.noise_share);
    const double chance = free + 2 * std::sqrt(free * surprise) + 2 * surprise;
    return {term, gain, gain / variance / (1 + 2 * surprise / (spare * free)) - chance};
  }

  // The parameters to try, between two more that bound the search.
  static std::vector<double> grid(Factor::Shape shape, const Variable& x) {
    std::vector<double> points;
    if (shape == Factor::logarithm) points = {1e-40, 1e-20, 1e-8, 1e-3, 0.03, 1, 30};
    if (shape == Factor::reciprocal) points = {0.01, 0.1, 1, 30};
    for (double& shift : points) shift = std::max(shift * x.greatest, 1e-300);
    if (!points.empty()) return x.least >= 0 ? points : std::vector<double>();
    if (shape == Factor::step && x.number >= 0) return {};  // a planner needs a continuous game
    constexpr int parts = 6;
    for (int part = 0; part <= parts; ++part)
      points.push_back(std::lerp(x.least, x.greatest, 1.0 * part / parts));
    return points;
  }

  // The best parameter between the neighbours of the present one on the grid.
  Candidate tune(const Candidate& rough) {
    constexpr int bits = 20;
    Term term = rough.term;
    Factor& factor = term[0];
    const std::vector<double> points = grid(factor.shape, variable_of(factor));
    const auto above = std::ranges::upper_bound(points.begin(), points.end() - 1, factor.parameter);
    const auto below = std::ranges::lower_bound(points.begin() + 1, points.end(), factor.parameter) - 1;
    const auto set = [&, low = *below, high = *above](double share) {
      factor.parameter = factor.has_shift() ? low * std::pow(high / low, share) : std::lerp(low, high, share);
      return -squares_.gain(term);
    };
    std::uintmax_t most_steps = 25;
    set(boost::math::tools::brent_find_minima(set, 0.0, 1.0, bits, most_steps).first);
    const Candidate tuned = weigh(term);
    return tuned.gain > rough.gain ? tuned : rough;
  }

  // Among the terms in the variables from this place on.
  Candidate search(size_t first_variable) {
    std::array<Candidate, Factor::step + 1> best;  // of each shape
    for (Candidate& candidate : best) candidate.merit = -HUGE_VAL;
    const auto consider = [&](const Variable& x, Factor::Shape shape, const Factor& partner) {
      const std::vector<double> points = shape == Factor::line ? std::vector<double>(3) : grid(shape, x);
      for (size_t i = 1; i + 1 < points.size(); ++i)
        best[shape] = std::max(best[shape], weigh({Factor{shape, x.number, points[i]}, partner}));
    };
    for (size_t index = first_variable; index < variables_.size(); ++index) {
      const Variable& x = variables_[index];
      for (const auto shape :
           {Factor::line, Factor::logarithm, Factor::reciprocal, Factor::hinge, Factor::step})
        consider(x, shape, {});
      for (const Term& parent : terms_) {
        if (parent[1].shape != Factor::one) continue;
        consider(x, Factor::line, parent[0]);
        if (x.number >= 0 || x.number == parent[0].variable) continue;
        for (const auto shape : {Factor::hinge, Factor::step}) consider(x, shape, parent[0]);
      }
    }
    for (Candidate& candidate : best) {
      if (candidate.term[0].has_parameter() && candidate.merit > 0 && !exact(best[Factor::line].gain))
        candidate = tune(candidate);
    }
    return *std::max_element(best.begin(), best.end());
  }

  // Tunes each earlier term beside the others, and drops it if it no longer earns its place.
  void revise() {
    for (size_t index = terms_.size() - 1; index-- > 0;) {
      const Term term = terms_[index];
      terms_.erase(terms_.begin() + static_cast<ptrdiff_t>(index));
      fit(terms_);
      Candidate kept = weigh(term);
      if (term[0].has_parameter() && !exact(kept.gain))
        kept = std::max(tune(kept), weigh({Factor{Factor::line, term[0].variable}, term[1]}));
      if (kept.merit > 0) terms_.insert(terms_.begin() + static_cast<ptrdiff_t>(index), kept.term);
    }
    fit(terms_);
  }

  void bound(Factor& factor) const {
    constexpr double reach = 4;  // times the span of the data, on each side
    if (factor.shape == Factor::one) return;
    const Variable& x = variable_of(factor);
    std::array ends{1.0, 1.0};
    factor.multiply(std::array{x.least, x.greatest}.data(), 1, ends);
    const double span = std::abs(ends[1] - ends[0]);
    factor.least = std::min(ends[0], ends[1]) - reach * span;
    factor.greatest = std::max(ends[0], ends[1]) + reach * span;
  }

  const gmfg::Host& host_;
  LeastSquares& squares_;
  Task task_;
  const Hints& hints_;
  std::vector<Variable> variables_;
  std::vector<Term> terms_;
};
