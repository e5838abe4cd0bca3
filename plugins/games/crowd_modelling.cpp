#include <gmfg/gmfg.hpp>

struct CrowdModelling {
  static constexpr int default_horizon = 10;

  int size = 10;

  static void describe(gmfg::Schema<CrowdModelling>& s) {
    s.name("crowd_modelling");
    s.description("A crowd on a ring wants to be near its middle, and apart.");
    s.equations(R"(
x: a place, uniform at first.  a: -1, 0 or 1.  m(x): the neighbours at x.
reward = 1 - |x - size / 2| / (size / 2) - |a| / size - ln(m(x) + 1e-25)
x' = x + a + push, round the ring; the push is -1, 0 or 1 with equal chances)");
    s.source("Perrin et al. (2020), after OpenSpiel");
    s.parameter("size", &CrowdModelling::size, "Places on the ring").between(1, 1e9);
  }

  int states() const { return size; }
  int actions() const { return 3; }
  double state_coordinate(int place) const { return place; }
  double action_coordinate(int action) const { return action - 1; }
  std::string action_name(int action) const { return std::array{"left", "stay", "right"}.at(action); }

  double reward(int place, int action, gmfg::Neighbourhood near) const {
    const double middle = size / 2.0;
    return 1 - std::abs(place - middle) / middle - std::abs(action - 1.0) / size -
           gmfg::log(near[place] + 1e-25);
  }

  void transition(int place, int action, gmfg::Successors next) const {
    for (const int push : {-1, 0, 1}) next.add(((place + action - 1 + push) % size + size) % size, 1.0 / 3);
  }
};
GMFG_EXPORT(CrowdModelling)
