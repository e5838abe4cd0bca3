#include <gmfg/gmfg.hpp>

struct Sir {
  enum State { susceptible, infected, recovered, dead };

  int levels = 11;
  double infection = 0.6, recovery = 0.15, mortality = 0.002, initial_infected = 0.02;
  double advised = 1, advised_infected = 0.6, contact_cost = 10, infection_cost = 4, death_cost = 10;

  static void describe(gmfg::Schema<Sir>& s) {
    s.name("sir");
    s.description(
        "An epidemic in which agents choose their level of contact, and pay for straying from the advice.");
    s.equations(R"(
x: susceptible, infected, recovered or dead.  a: contact, from 0 to 1, and 0 for the dead.
m: the neighbours' sum of a [infected].
reward = -contact_cost (a - advised)^2 / 2 - infection_cost [infected], with advised_infected for the infected
reward(dead) = -death_cost
P(infected | susceptible) = min(1, infection a m)
P(dead | infected) = mortality;  P(recovered | infected) = (1 - mortality) recovery)");
    s.source("Aurell, Carmona, Dayanikli and Lauriere (2022)");
    s.parameter("levels", &Sir::levels, "Levels of contact").at_least(2);
    s.parameter("infection", &Sir::infection, "Chance of infection per unit of own and of infected contact")
        .at_least(0);
    s.parameter("recovery", &Sir::recovery, "Chance that a survivor recovers in a step").probability();
    s.parameter("mortality", &Sir::mortality, "Chance to die in a step while infected").probability();
    s.parameter("initial_infected", &Sir::initial_infected, "Share infected at the start").probability();
    s.parameter("advised", &Sir::advised, "The contact advised to the healthy").probability();
    s.parameter("advised_infected", &Sir::advised_infected, "The contact advised to the infected")
        .probability();
    s.parameter("contact_cost", &Sir::contact_cost, "Weight of the squared distance from the advice")
        .at_least(0);
    s.parameter("infection_cost", &Sir::infection_cost, "Cost of a step spent infected");
    s.parameter("death_cost", &Sir::death_cost, "Cost of each step after death");
    s.legal_actions<&Sir::legal>();
    s.varying<&Sir::infection, &Sir::recovery, &Sir::mortality, &Sir::initial_infected, &Sir::advised,
              &Sir::advised_infected, &Sir::contact_cost, &Sir::infection_cost, &Sir::death_cost>();
  }

  int states() const { return 4; }
  int actions() const { return levels; }
  std::string state_name(int state) const {
    return std::array{"susceptible", "infected", "recovered", "dead"}.at(state);
  }
  double action_coordinate(int level) const { return level / (levels - 1.0); }

  double initial(int state) const {
    return std::array{1 - initial_infected, initial_infected, 0.0, 0.0}[state];
  }
  double feature(int state, int level) const { return state == infected ? action_coordinate(level) : 0; }
  bool legal(int state, int level) const { return state != dead || level == 0; }

  double reward(int state, int level) const {
    const double stray = action_coordinate(level) - (state == infected ? advised_infected : advised);
    return state == dead ? -death_cost
                         : -contact_cost * stray * stray / 2 - (state == infected ? infection_cost : 0);
  }

  void transition(int state, int level, gmfg::Neighbourhood near, gmfg::Successors next) const {
    const double exposure = std::min(1.0, infection * action_coordinate(level) * near[0]);
    const double onward = state == susceptible ? exposure
                          : state == infected  ? (1 - mortality) * recovery
                                               : 0;
    const double dying = state == infected ? mortality : 0;
    next.add(state, 1 - onward - dying);
    next.add(std::min<int>(state + 1, dead), onward);
    next.add(dead, dying);
  }
};
GMFG_EXPORT(Sir)
