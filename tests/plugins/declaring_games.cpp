// Games that declare legal actions, layers and a hook. tests/end_to_end/models.py has them again, in NumPy.
#include <gmfg/gmfg.hpp>

struct Five {
  static constexpr int default_horizon = 4;
  int states() const { return 5; }
  static double base(int state, int action) { return (state * 7 + action * 5) % 11 / 11.0; }
  static void move(int state, int action, double held, gmfg::Successors next) {
    next.add(state, held);
    next.add((state + action + 1) % 5, 1 - held);
  }
};

// Legality reads the time and the label, and so do the features. It fails if it is asked about an illegal
// pair.
struct Timetable : Five {
  int action_count = 4, closed_state = -1;
  double cost = 1, reach = 0.5, weight = 1;

  static void describe(gmfg::Schema<Timetable>& s) {
    s.name("timetable");
    s.description("Few of its actions are legal.");
    s.parameter("actions", &Timetable::action_count, "How many");
    s.parameter("closed_state", &Timetable::closed_state, "Has no legal action at time 2");
    s.parameter("cost", &Timetable::cost, "Of crowding");
    s.parameter("reach", &Timetable::reach, "Labels above it have one more action");
    s.parameter("weight", &Timetable::weight, "Of the first feature");
    s.layer("work", "A second graphon", "everybody");
    s.legal_actions<&Timetable::legal>();
    s.varying<&Timetable::cost, &Timetable::reach>();
  }

  int actions() const { return action_count; }
  std::string state_name(int state) const { return "room " + std::to_string(state); }
  bool legal(int state, int action, gmfg::Time time, gmfg::Label label) const {
    const int rank = (action + 3 * state) % action_count;
    return !(state == closed_state && time == 2) &&
           (rank == 0 || rank == 1 + time % 2 || (rank == 3 && label > reach));
  }
  void require_legal(int state, int action, gmfg::Time time, gmfg::Label label) const {
    if (!legal(state, action, time, label)) throw std::logic_error("it was asked about an illegal pair");
  }

  std::array<double, 2> features(int state, int action, gmfg::Label label, gmfg::Time time) const {
    return {weight * (1 + label) * state / 5, action % 2 * (1 + 0.1 * time)};
  }
  double reward(int state, int action, gmfg::Neighbourhood near, gmfg::Time time, gmfg::Label label) const {
    require_legal(state, action, time, label);
    return base(state, action) - cost * (0.2 * state * near[0] + action % 2 * near.layer(1)[1]);
  }
  double terminal_reward(int state, gmfg::Neighbourhood near) const {
    return -0.1 * state * near.layer(1)[0];
  }
  void transition(int state, int action, gmfg::Time time, gmfg::Label label, gmfg::Neighbourhood near,
                  gmfg::Successors next) const {
    require_legal(state, action, time, label);
    move(state, action, 0.5 / (1 + near.layer(1)[0]), next);
  }
};

// An action is legal if the state can pay for it at the going price, which the states or the actions set.
struct Budget : Five {
  struct Market {
    double price;
  };
  bool by_actions = false;
  double income = 0.6;

  static void describe(gmfg::Schema<Budget>& s) {
    s.name("budget");
    s.description("Its legal actions depend on the neighbourhood.");
    s.parameter("by_actions", &Budget::by_actions, "Whether the actions set the price");
    s.parameter("income", &Budget::income, "Of the poorest state");
    s.per_neighbourhood<&Budget::market>();
    s.legal_actions<&Budget::affordable>();
  }

  int actions() const { return 5; }
  double feature(int state, int action) const { return 0.2 * (by_actions ? action : state); }
  Market market(gmfg::Neighbourhood near) const { return {0.5 + near[0]}; }
  double left(int state, int action, Market now) const { return income + 0.3 * state - now.price * action; }
  bool affordable(int state, int action, const Market& now) const { return left(state, action, now) > 0; }
  double reward(int state, int action, const Market& now) const {
    return base(state, action) + action + std::log(left(state, action, now));
  }
  void transition(int state, int action, gmfg::Successors next) const {
    if (action == 4) throw std::domain_error("nobody can afford that");
    move(state, action, 0.3, next);
  }
};

// Each of its faults is one that the compiler cannot see.
struct Careless {
  std::string fault = "logarithm";

  static void describe(gmfg::Schema<Careless>& s) {
    s.name("careless");
    s.description("Forgets a guard or a declaration.");
    s.parameter("fault", &Careless::fault, "Which").one_of({"logarithm", "layer"});
    s.layer("work", "Who meets whom at work");
  }
  int states() const { return 2; }
  int actions() const { return 1; }
  double reward(int state, gmfg::Neighbourhood near) const {
    return -std::log(near.layer(fault == "layer" ? 2 : 0)[state]);
  }
  void transition(int state, int /*action*/, gmfg::Successors next) const { next.add(state, 1); }
};
GMFG_EXPORT(Timetable, Budget, Careless)
