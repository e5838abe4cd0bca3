#include <gmfg/gmfg.hpp>

struct RockPaperScissors {
  enum State { start, rock, paper, scissors };
  static constexpr int default_horizon = 5;

  static void describe(gmfg::Schema<RockPaperScissors>& s) {
    s.name("rock_paper_scissors");
    s.description("Rock, paper, scissors against the neighbourhood, with unequal stakes.");
    s.equations(R"(
a: the next hand x.  m(x): the neighbours who hold x.
reward(rock) = 2 m(scissors) - m(paper)
reward(paper) = 4 m(rock) - 2 m(scissors)
reward(scissors) = 6 m(paper) - 3 m(rock))");
    s.source("Cui and Koeppl (2021)");
  }

  int states() const { return 4; }
  int actions() const { return 3; }
  std::string state_name(int state) const {
    return std::array{"start", "rock", "paper", "scissors"}.at(state);
  }
  std::string action_name(int action) const { return state_name(action + 1); }

  double initial(int state) const { return state == start; }

  double reward(int state, gmfg::Neighbourhood near) const {
    switch (state) {
      case rock: return 2 * near[scissors] - near[paper];
      case paper: return 4 * near[rock] - 2 * near[scissors];
      case scissors: return 6 * near[paper] - 3 * near[rock];
      default: return 0;
    }
  }

  void transition(int /*state*/, int action, gmfg::Successors next) const { next.add(action + 1, 1); }
};
GMFG_EXPORT(RockPaperScissors)
