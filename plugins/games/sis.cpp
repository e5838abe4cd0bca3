#include <gmfg/gmfg.hpp>

struct Sis {
  enum State { susceptible, infected };
  enum Action { interact, quarantine };

  double infection = 0.8, recovery = 0.5;
  double infection_cost = 2, quarantine_cost = 0.5;
  double initial_infected = 0.5;

  static void describe(gmfg::Schema<Sis>& s) {
    s.name("sis");
    s.description("An epidemic in which agents may quarantine at a cost.");
    s.equations(R"(
x: susceptible or infected.  a: interact or quarantine.  m: the infected neighbours.
reward = -infection_cost [infected] - quarantine_cost [quarantine]
P(infected | susceptible) = min(1, infection m) [interact]
P(susceptible | infected) = recovery)");
    s.source("Cui and Koeppl (2022)");
    s.parameter("infection", &Sis::infection, "Chance of infection per unit of infected neighbours")
        .at_least(0);
    s.parameter("recovery", &Sis::recovery, "Chance to recover in a step").probability();
    s.parameter("infection_cost", &Sis::infection_cost, "Cost of a step spent infected");
    s.parameter("quarantine_cost", &Sis::quarantine_cost, "Cost of a step in quarantine");
    s.parameter("initial_infected", &Sis::initial_infected, "Share infected at the start").probability();
    s.varying<&Sis::infection, &Sis::recovery, &Sis::infection_cost, &Sis::quarantine_cost,
              &Sis::initial_infected>();
  }

  int states() const { return 2; }
  int actions() const { return 2; }
  std::string state_name(int state) const { return state == infected ? "infected" : "susceptible"; }
  std::string action_name(int action) const { return action == quarantine ? "quarantine" : "interact"; }

  double initial(int state) const { return state == infected ? initial_infected : 1 - initial_infected; }
  double feature(int state) const { return state == infected; }
  double reward(int state, int action) const { return -infection_cost * state - quarantine_cost * action; }

  void transition(int state, int action, gmfg::Neighbourhood near, gmfg::Successors next) const {
    const double exposure = std::min(1.0, infection * near[0]) * (1 - action);
    const double ill = state == infected ? 1 - recovery : exposure;
    next.add(susceptible, 1 - ill);
    next.add(infected, ill);
  }
};
GMFG_EXPORT(Sis)
