// The game as the samples show it: a curve for each pair's reward and law, and for each terminal reward. A
// pair that was never tried stays where it is and pays less than any that was, so no plan relies on it. One
// with few samples pays a little less than they show, or else a plan would pick, among many, those that were
// lucky.
#pragma once

#include "curve_fitter.hpp"
#include "evidence.hpp"

class FittedGame {
 public:
  void start(const gmfg::Host& host, const gmfg::Run& run, const Evidence& evidence) {
    host_ = host;
    sizes_ = run.sizes();
    rewards_.assign(evidence.rewards.subject.pairs, {});
    transitions_.assign(evidence.transitions.subject.pairs, {});
    terminal_rewards_.assign(evidence.terminal_rewards.subject.pairs, {});
    fitters_.resize(sizes_.workers);
    scale_ = {};
    caution_.assign(rewards_.size(), 0);
    declare();
  }
  void state(gmfg::Archive& archive) {
    for (auto* curves : {&rewards_, &transitions_, &terminal_rewards_}) {
      for (Curve& curve : *curves) curve.state(archive);
    }
    archive(scale_, caution_);
    declare();
  }

  void fit(const gmfg::Run& run, const Evidence& evidence, double precision) {
    fit(run, {evidence.rewards, evidence.probes, precision}, rewards_);
    fit(run, {evidence.transitions, evidence.probes, precision}, transitions_);
    fit(run, {evidence.terminal_rewards, evidence.probes, precision}, terminal_rewards_);
    declare();
    scale_ = scale_of(evidence);
    for (size_t pair = 0; pair < caution_.size(); ++pair)
      caution_[pair] = 2 * scale_.span * (doubt(rewards_[pair], scale_.span) + doubt(transitions_[pair], 1));
  }

  double reward_span() const { return scale_.span; }
  // How uncertain one sample of this pair is, from 0 to about 1.
  double noise(size_t pair) const {
    return std::min(rewards_[pair].noise / scale_.span, 1.0) + transitions_[pair].noise;
  }
  // False if its estimate needs samples of each time or class.
  bool is_pooled(size_t pair) const {
    return rewards_[pair].offsets.empty() && transitions_[pair].offsets.empty();
  }

  // The rest makes it a surrogate, as gmfg/surrogate.hpp describes.
  gmfg::Declarations declarations() const { return declarations_; }

  void rewards(const gmfg::Lanes& lanes, size_t state, size_t action, gmfg::Output out) const {
    const bool terminal = lanes.time() == sizes_.steps();
    const Curve& curve = terminal ? terminal_rewards_[state] : rewards_[action * sizes_.states + state];
    if (curve.outcomes.empty()) return void(std::ranges::fill(out, scale_.least - scale_.span));
    curve.predict(lanes, out.data());
    if (terminal) return;
    const double less = caution_[action * sizes_.states + state];
    for (double& reward : out) reward -= less;
  }

  // The predictions sum to 1, as the frequencies did, but some may be negative.
  void transitions(const gmfg::Lanes& lanes, size_t state, size_t action, gmfg::LaneSuccessors next) const {
    const Curve& curve = transitions_[action * sizes_.states + state];
    const auto here = static_cast<int32_t>(state);
    const gmfg::Output law = next.list(curve.outcomes.empty() ? std::span(&here, 1) : curve.outcomes);
    if (law.size() <= lanes.count()) return void(std::ranges::fill(law, 1));
    curve.predict(lanes, law.data());
    for (size_t lane = 0; lane < lanes.count(); ++lane) {
      double sum = 0;
      for (size_t i = lane; i < law.size(); i += lanes.count()) sum += law[i] = std::max(law[i], 0.0);
      for (size_t i = lane; i < law.size(); i += lanes.count()) law[i] /= sum;
    }
  }

 private:
  struct RewardScale {
    double least = 0, span = 1;
  };

  static RewardScale scale_of(const Evidence& evidence) {
    double least = HUGE_VAL, greatest = -HUGE_VAL;
    std::vector<double> shortfalls;
    for (const Records* records : {&evidence.rewards, &evidence.terminal_rewards}) {
      for (size_t pair = 0; pair < records->subject.pairs; ++pair) {
        if (records->of(pair).empty()) continue;
        const auto [low, high] = std::ranges::minmax(records->of(pair), {}, &Record::mean);
        least = std::min(least, low.mean);
        greatest = std::max(greatest, high.mean);
        shortfalls.push_back(low.mean);
      }
    }
    for (double& shortfall : shortfalls) shortfall = greatest - shortfall;
    std::erase(shortfalls, 0);
    return {least, shortfalls.empty() ? 1 : gmfg::ordinary_spread(shortfalls)};
  }

  // How far a curve may be off, as a share of `unit`: (noise + 1 / n) (1 / n - 1 / 200) after n - 1 samples.
  // From 200 samples on it is 0, so that caution cannot bias the equilibrium.
  static double doubt(const Curve& curve, double unit) {
    constexpr double well_known = 200;  // samples
    const double unseen = 1 / (curve.samples + 1);
    return (curve.noise / unit + unseen) * std::max(unseen - 1 / well_known, 0.0);
  }

  static uint32_t ignored_by(const std::vector<Curve>& curves) {
    uint32_t flags = GMFG_IGNORES_TIME | GMFG_IGNORES_LABEL | GMFG_IGNORES_NEIGHBOURHOOD;
    for (const Curve& curve : curves) flags &= ~curve.reads();
    return flags;
  }

  void declare() {
    declarations_ = {ignored_by(rewards_), ignored_by(transitions_), !terminal_rewards_.empty()};
  }

  // The actions of a state often share their terms, so the one that is known best goes first.
  void fit(const gmfg::Run& run, const CurveFitter::Evidence& evidence, std::vector<Curve>& curves) {
    const double cost =
        10 * static_cast<double>(evidence.records.bytes()) / static_cast<double>(sizes_.states);
    run.parallel_for(sizes_.states, cost, [&](size_t worker, size_t state) {
      std::vector<std::pair<double, size_t>> pairs;
      for (size_t pair = state; pair < curves.size(); pair += sizes_.states)
        pairs.emplace_back(evidence.records.samples(pair), pair);
      std::ranges::sort(pairs, std::greater());
      const Curve* sibling = nullptr;
      for (const auto& [samples, pair] : pairs) {
        fitters_[worker].fit(host_, run, evidence, pair, sibling, curves[pair]);
        if (sibling == nullptr && !curves[pair].terms.empty()) sibling = &curves[pair];
      }
    });
  }

  gmfg::Host host_;
  gmfg::Sizes sizes_{};
  std::vector<Curve> rewards_, transitions_, terminal_rewards_;
  gmfg::Declarations declarations_;
  RewardScale scale_;
  std::vector<double> caution_;       // taken off the reward of each pair
  std::vector<CurveFitter> fitters_;  // for each worker
};
