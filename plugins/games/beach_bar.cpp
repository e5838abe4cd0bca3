#include <gmfg/gmfg.hpp>

struct BeachBar {
  static constexpr int default_horizon = 30;

  int positions = 100;
  std::optional<int> bar;
  double stay = 0.5;

  static void describe(gmfg::Schema<BeachBar>& s) {
    s.name("beach_bar");
    s.description("Bathers want to be near the bar and away from the crowd.");
    s.equations(R"(
x: a place.  a: -1, 0 or 1.  m(x): the neighbours at x.
reward = -(the distance to the bar, round a ring) - |a| / positions - ln(m(x) + 1e-20)
x' = x + a + push, kept on the beach; the push is 0 with the chance stay, and otherwise -1 or 1)");
    s.source("Perrin et al. (2020), as MFGLib defines it");
    s.parameter("positions", &BeachBar::positions, "Places along the beach").between(1, 1e9);
    s.parameter("bar", &BeachBar::bar, "Place of the bar, from 0; the middle if left out").at_least(0);
    s.parameter("stay", &BeachBar::stay, "Chance that noise does not push an agent").probability();
  }

  void setup() {
    bar = bar.value_or(positions / 2);
    if (*bar >= positions)
      throw gmfg::BadInput("bar", "it must be below positions, " + std::to_string(positions));
  }

  int states() const { return positions; }
  int actions() const { return 3; }
  double state_coordinate(int place) const { return place; }
  double action_coordinate(int action) const { return action - 1; }
  std::string action_name(int action) const { return std::array{"left", "stay", "right"}.at(action); }

  double reward(int place, int action, gmfg::Neighbourhood near) const {
    const int apart = std::abs(place - *bar);
    const double effort = std::abs(action - 1.0) / positions;
    return -std::min(apart, positions - apart) - effort - gmfg::log(near[place] + 1e-20);
  }

  void transition(int place, int action, gmfg::Successors next) const {
    for (const int push : {-1, 0, 1}) {
      next.add(std::clamp(place + action - 1 + push, 0, positions - 1), push == 0 ? stay : (1 - stay) / 2);
    }
  }
};
GMFG_EXPORT(BeachBar)
