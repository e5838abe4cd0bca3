#include <gmfg/gmfg.hpp>

struct Investment {
  int levels = 10;
  double profit = 0.3, cost = 2;

  static void describe(gmfg::Schema<Investment>& s) {
    s.name("investment");
    s.description("Firms invest in quality, and better neighbours lower their profit.");
    s.equations(R"(
x: quality, from 0, where all start, to levels - 1.  a: 1 to invest.  m: the neighbours' sum of x.
reward = profit x / (1 + m) - cost a
P(x + 1) = a (levels - 1 - x) / levels)");
    s.source("Cui and Koeppl (2022)");
    s.parameter("levels", &Investment::levels, "Number of quality levels").at_least(1);
    s.parameter("profit", &Investment::profit, "Profit per level of quality, without competition");
    s.parameter("cost", &Investment::cost, "Cost of investing for a step");
    s.varying<&Investment::profit, &Investment::cost>();
  }

  int states() const { return levels; }
  int actions() const { return 2; }
  std::string state_name(int quality) const { return "quality " + std::to_string(quality); }
  std::string action_name(int invest) const { return invest != 0 ? "invest" : "wait"; }
  double state_coordinate(int quality) const { return quality; }

  double initial(int quality) const { return quality == 0; }
  double feature(int quality) const { return quality; }

  double reward(int quality, int invest, gmfg::Neighbourhood near) const {
    return profit * quality / (1 + near[0]) - cost * invest;
  }

  void transition(int quality, int invest, gmfg::Successors next) const {
    const double success = static_cast<double>(invest * (levels - 1 - quality)) / levels;
    next.add(quality, 1 - success);
    next.add(std::min(quality + 1, levels - 1), success);
  }
};
GMFG_EXPORT(Investment)
