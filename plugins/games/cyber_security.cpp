#include <gmfg/gmfg.hpp>

struct CyberSecurity {
  double switch_rate = 0.3;
  double recovery_defended = 0.3, recovery_undefended = 0.2;
  double attack_defended = 0.005, attack_undefended = 0.01;
  double defended_to_defended = 0.1, undefended_to_defended = 0.2;
  double defended_to_undefended = 0.7, undefended_to_undefended = 0.8;
  double defence_cost = 0.7, infection_cost = 2;

  static void describe(gmfg::Schema<CyberSecurity>& s) {
    using Game = CyberSecurity;
    s.name("cyber_security");
    s.description("Machines may pay for a defence against malware that spreads between neighbours.");
    s.equations(R"(
x: defended or not, and infected or not.  m_D, m_U: the infected neighbours who are defended and undefended, at most 1.
reward = -defence_cost [defended] - infection_cost [infected]
P(a clean machine of kind k stays clean) = (1 - attack_k) (1 - defended_to_k m_D) (1 - undefended_to_k m_U)
P(an infected one recovers) = recovery_k
P(the defence flips) = switch_rate [switch])");
    s.source("Fabian, Cui and Koeppl (2023)");
    const auto chance = [&s](const char* name, double Game::* member, const char* help) {
      s.parameter(name, member, help).probability();
    };
    chance("switch_rate", &Game::switch_rate, "Chance that switching flips the defence");
    chance("recovery_defended", &Game::recovery_defended, "Chance that a defended machine recovers");
    chance("recovery_undefended", &Game::recovery_undefended, "Chance that an undefended one recovers");
    chance("attack_defended", &Game::attack_defended, "Chance of an outside infection, if defended");
    chance("attack_undefended", &Game::attack_undefended, "Chance of an outside infection, if undefended");
    chance("defended_to_defended", &Game::defended_to_defended, "Spread from defended to defended machines");
    chance("undefended_to_defended", &Game::undefended_to_defended, "Spread from undefended to defended");
    chance("defended_to_undefended", &Game::defended_to_undefended, "Spread from defended to undefended");
    chance("undefended_to_undefended", &Game::undefended_to_undefended, "Spread among undefended machines");
    s.parameter("defence_cost", &Game::defence_cost, "Cost of a step defended");
    s.parameter("infection_cost", &Game::infection_cost, "Cost of a step infected");
  }

  // A state is two bits.
  static bool defended(int state) { return state >= 2; }
  static bool infected(int state) { return state % 2 == 1; }

  int states() const { return 4; }
  int actions() const { return 2; }
  std::string state_name(int state) const {
    return std::string(defended(state) ? "defended" : "undefended") +
           (infected(state) ? ", infected" : ", clean");
  }
  std::string action_name(int action) const { return action == 0 ? "keep" : "switch"; }

  std::array<double, 2> features(int state) const { return {state == 3 ? 1.0 : 0.0, state == 1 ? 1.0 : 0.0}; }

  double reward(int state) const {
    return -defence_cost * defended(state) - infection_cost * infected(state);
  }

  void transition(int state, int action, gmfg::Neighbourhood near, gmfg::Successors next) const {
    const double a = std::min(near[0], 1.0), b = std::min(near[1], 1.0);
    const double spared =
        defended(state)
            ? (1 - attack_defended) * (1 - defended_to_defended * a) * (1 - undefended_to_defended * b)
            : (1 - attack_undefended) * (1 - defended_to_undefended * a) * (1 - undefended_to_undefended * b);
    const double recovery = defended(state) ? recovery_defended : recovery_undefended;
    const double clean = infected(state) ? recovery : spared;
    const double flip = switch_rate * action;
    const double guarded = defended(state) ? 1 - flip : flip;
    next.add(0, (1 - guarded) * clean);
    next.add(1, (1 - guarded) * (1 - clean));
    next.add(2, guarded * clean);
    next.add(3, guarded * (1 - clean));
  }
};
GMFG_EXPORT(CyberSecurity)
