#include <gmfg/gmfg.hpp>

struct LeftRight {
  enum Side { left, right };
  static constexpr int default_horizon = 1;

  double right_cost = 1;

  static void describe(gmfg::Schema<LeftRight>& s) {
    s.name("left_right");
    s.description("Agents pick a side and pay for the neighbours on it.");
    s.equations(R"(
a: the side to stand on next.  m(x): the neighbours on side x.
terminal reward = -m(left) on the left, and -right_cost m(right) on the right)");
    s.source("Zhou, Zhang, Chen and Di (2024), Appendix D");
    s.parameter("right_cost", &LeftRight::right_cost, "Cost of crowding on the right; on the left it is 1");
  }

  int states() const { return 2; }
  int actions() const { return 2; }
  std::string state_name(int side) const { return side == left ? "left" : "right"; }
  std::string action_name(int side) const { return state_name(side); }

  double reward(int /*side*/) const { return 0; }
  void transition(int /*side*/, int choice, gmfg::Successors next) const { next.add(choice, 1); }
  double terminal_reward(int side, gmfg::Neighbourhood near) const {
    return -(side == left ? 1 : right_cost) * near[side];
  }
};
GMFG_EXPORT(LeftRight)
