#include <gmfg/gmfg.hpp>

// All but the actions.
struct Epidemic {
  enum State { susceptible, infected, recovered, dead };

  double infection = 0.6, recovery = 0.15, mortality = 0.002, initial_infected = 0.02;
  double advised = 1, advised_infected = 0.6, contact_cost = 10, infection_cost = 4, death_cost = 10;

  template <class Game>
  static void describe_model(gmfg::Schema<Game>& s) {
    s.equations(R"(
x: susceptible, infected, recovered or dead.  a: contact, from 0 to 1, and 0 for the dead.
m: the neighbours' sum of a [infected].
reward = -contact_cost (a - advised)^2 / 2 - infection_cost [infected], with advised_infected for the infected
reward(dead) = -death_cost
P(infected | susceptible) = min(1, infection a m)
P(dead | infected) = mortality;  P(recovered | infected) = (1 - mortality) recovery)");
    s.source("Aurell, Carmona, Dayanikli and Lauriere (2022)");
    s.parameter("infection", &Game::infection, "Chance of infection per unit of own and of infected contact")
        .at_least(0);
    s.parameter("recovery", &Game::recovery, "Chance that a survivor recovers in a step").probability();
    s.parameter("mortality", &Game::mortality, "Chance to die in a step while infected").probability();
    s.parameter("initial_infected", &Game::initial_infected, "Share infected at the start").probability();
    s.parameter("advised", &Game::advised, "The contact advised to the healthy").probability();
    s.parameter("advised_infected", &Game::advised_infected, "The contact advised to the infected")
        .probability();
    s.parameter("contact_cost", &Game::contact_cost, "Weight of the squared distance from the advice")
        .at_least(0);
    s.parameter("infection_cost", &Game::infection_cost, "Cost of a step spent infected");
    s.parameter("death_cost", &Game::death_cost, "Cost of each step after death");
  }

  int states() const { return 4; }
  std::string state_name(int state) const {
    return std::array{"susceptible", "infected", "recovered", "dead"}.at(state);
  }
  double initial(int state) const {
    return std::array{1 - initial_infected, initial_infected, 0.0, 0.0}[state];
  }

  double feature(int state, double contact) const { return state == infected ? contact : 0; }

  double reward(int state, double contact) const {
    const double stray = contact - (state == infected ? advised_infected : advised);
    return state == dead ? -death_cost
                         : -contact_cost * stray * stray / 2 - (state == infected ? infection_cost : 0);
  }

  void transition(int state, double contact, gmfg::Neighbourhood near, gmfg::Successors next) const {
    const double exposure = std::min(1.0, infection * contact * near[0]);
    const double onward = state == susceptible ? exposure
                          : state == infected  ? (1 - mortality) * recovery
                                               : 0;
    const double dying = state == infected ? mortality : 0;
    next.add(state, 1 - onward - dying);
    next.add(std::min<int>(state + 1, dead), onward);
    next.add(dead, dying);
  }
};

struct Sir : Epidemic {
  int levels = 11;

  static void describe(gmfg::Schema<Sir>& s) {
    s.name("sir");
    s.description(
        "An epidemic in which agents choose their level of contact, and pay for straying from the advice.");
    s.parameter("levels", &Sir::levels, "Levels of contact").at_least(2);
    describe_model(s);
    s.legal_actions<&Sir::legal>();
    s.varying<&Sir::infection, &Sir::recovery, &Sir::mortality, &Sir::initial_infected, &Sir::advised,
              &Sir::advised_infected, &Sir::contact_cost, &Sir::infection_cost, &Sir::death_cost>();
  }

  int actions() const { return levels; }
  double action_coordinate(int level) const { return level / (levels - 1.0); }
  bool legal(int state, int level) const { return state != dead || level == 0; }

  double feature(int state, int level) const { return Epidemic::feature(state, action_coordinate(level)); }
  double reward(int state, int level) const { return Epidemic::reward(state, action_coordinate(level)); }
  void transition(int state, int level, gmfg::Neighbourhood near, gmfg::Successors next) const {
    Epidemic::transition(state, action_coordinate(level), near, next);
  }
};

struct SirContinuous : Epidemic {
  static void describe(gmfg::Schema<SirContinuous>& s) {
    s.name("sir_continuous");
    s.description("The game `sir`, with any contact from 0 to 1.");
    describe_model(s);
    s.action_bounds<&SirContinuous::possible>();
    s.output<&SirContinuous::contact>("contact");
  }

  gmfg::Interval actions() const { return {0, 1}; }
  gmfg::Interval possible(int state) const { return {0, state == dead ? 0.0 : 1.0}; }
  double contact(int /*state*/, double chosen) const { return chosen; }
};
GMFG_EXPORT(Sir, SirContinuous)
