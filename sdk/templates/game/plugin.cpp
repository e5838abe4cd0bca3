// Shoppers choose each day between the market and home; the market is less fun when the neighbours go too.
// <gmfg/game.hpp> lists the members that a game may have, and <gmfg/schema.hpp> what it may declare.
#include <gmfg/gmfg.hpp>

struct TemplateName {
  enum Place { home, market };
  enum Choice { stay, move };
  static constexpr int default_horizon = 20;

  // Parameters, with their defaults.
  double crowding = 4, travel_cost = 0.2, reliability = 0.9;

  static void describe(gmfg::Schema<TemplateName>& s) {
    s.name("template_name");
    s.version("0.1.0");
    s.description("Shoppers like the market, but not the crowd.");
    s.equations(
        "reward = (1 - crowding m) [at the market] - travel_cost [move], where m is the neighbours there");
    s.parameter("crowding", &TemplateName::crowding, "Cost per unit of neighbours at the market").at_least(0);
    s.parameter("travel_cost", &TemplateName::travel_cost, "Cost of trying to move");
    s.parameter("reliability", &TemplateName::reliability, "Chance that a move succeeds").probability();
  }

  int states() const { return 2; }
  int actions() const { return 2; }
  std::string state_name(int place) const { return place == home ? "home" : "market"; }
  std::string action_name(int choice) const { return choice == stay ? "stay" : "move"; }

  // The probability of starting in each state.
  double initial(int place) const { return place == home ? 1 : 0; }

  // What neighbours notice of an agent. near[0] is its sum over the neighbours, weighted by the graphon.
  double feature(int place) const { return place == market ? 1 : 0; }

  // Take gmfg::Neighbourhood, gmfg::Time or gmfg::Label only where you read them: the rest is computed once.
  double reward(int place, int choice, gmfg::Neighbourhood near) const {
    return (place == market ? 1 - crowding * near[0] : 0) - (choice == move ? travel_cost : 0);
  }

  void transition(int place, int choice, gmfg::Successors next) const {
    const double moved = choice == move ? reliability : 0;
    next.add(place, 1 - moved);
    next.add(1 - place, moved);
  }
};
GMFG_EXPORT(TemplateName)
