// Newton's method on the host's equations, for a game with continuous actions.
//
// One solve is all that a game needs whose best actions move smoothly with the neighbourhood. Where they
// jump, the solve fails. Then each iteration solves damped equations, which draw the response to the last
// policy: the proximal point method.
#pragma once

#include "root_finder.hpp"

class ProximalNewton {
 public:
  // Returns whether more iterations would be of no use.
  bool iterate(const gmfg::Host& host, const gmfg::Run& run, const gmfg::Equations& equations) {
    gmfg::Numbers first(run.sizes().neighbourhood_size());
    const gmfg_start facts = equations.start(first);
    now_.fruitless = facts.exploitability < 0.9 * now_.least ? 0 : now_.fruitless + 1;
    if (now_.fruitless == 0) now_.least = facts.exploitability;
    if (now_.fruitless >= most_fruitless) return true;
    if (now_.damping == 0 && now_.fruitless >= 2) now_.damping = facts.reward_scale;

    RootFinder finder(run, Chunks(host, run, first.size()), equations, now_.damping, facts.least_size);
    if (!finder.solve(first, std::exchange(now_.exact, later_exact))) {
      now_.failed_at = now_.damping;
      now_.damping = now_.damping == 0 ? facts.reward_scale : 4 * now_.damping;
      return false;
    }
    equations.publish();
    const bool swung = swings(first, finder.point());
    if (now_.damping > 0) adapt_damping(swung, finder.evaluations(), least_damping * facts.reward_scale);
    return false;
  }

  void start(const gmfg::Sizes& sizes) { last_change_.assign(sizes.neighbourhood_size(), 0); }
  void state(gmfg::Archive& archive) { archive(now_, last_change_); }

 private:
  static constexpr int most_fruitless = 40;
  static constexpr double first_exact = 1e-8,
                          later_exact = 2e-10;  // the host may want more digits than the first solve gave
  static constexpr double least_damping =
      1e-4;  // of the rewards' scale; below it the response has too few digits

  // Whether this change of the neighbourhood goes against the last one.
  bool swings(gmfg::Input from, gmfg::Input to) {
    double along = 0, square = 0, last_square = 0;
    for (size_t i = 0; i < from.size(); ++i) {
      const double change = to[i] - from[i], last = std::exchange(last_change_[i], change);
      along += change * last, square += change * change, last_square += last * last;
    }
    return along < -0.5 * std::sqrt(square * last_square);
  }

  // Less damping makes longer steps and harder solves. So it falls after an easy solve, and slowly near where
  // one has failed.
  void adapt_damping(bool swung, int evaluations, double least) {
    constexpr int easy = 6, bearable = 20;
    if (swung && now_.fruitless > 0) {
      now_.failed_at = now_.damping;
      now_.damping *= 2;
    } else if (evaluations <= (now_.fruitless > 1 ? bearable : easy)) {
      now_.damping = std::max(now_.damping / (now_.damping > 8 * now_.failed_at ? 4 : 1.5), least);
    }
  }

  struct Position {
    double exact = first_exact, damping = 0, failed_at = 0;
    double least = HUGE_VAL;  // exploitability, at the last clear progress
    int64_t fruitless = 0;
  } now_;
  gmfg::Numbers last_change_;
};
