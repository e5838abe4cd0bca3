// Games for the tests. tests/end_to_end/truth.py computes the tabular ones again, in NumPy.
#include <gmfg/gmfg.hpp>

using Matrix = std::vector<std::vector<double>>;

// Any finite game, as tables. Two transition tables are mixed by the neighbourhood's total `pull`.
struct Tables {
  std::vector<double> start, pull;
  Matrix rewards, crowding, calm, stirred;

  template <class Game>
  static void describe_tables(gmfg::Schema<Game>& s, const char* name) {
    s.name(name);
    s.description("A game given by tables.");
    s.parameter("start", &Tables::start, "[S]");
    s.parameter("pull", &Tables::pull, "[S]");
    s.parameter("rewards", &Tables::rewards, "[S][A]");
    s.parameter("crowding", &Tables::crowding, "[S][S]");
    s.parameter("calm", &Tables::calm, "[S * A][S]");
    s.parameter("stirred", &Tables::stirred, "[S * A][S]");
  }

  int states() const { return static_cast<int>(start.size()); }
  int actions() const { return static_cast<int>(rewards[0].size()); }
  double initial(int state) const { return start[state]; }

  double felt(const std::vector<double>& weights, gmfg::Neighbourhood near) const {
    double total = 0;
    for (int other = 0; other < states(); ++other) total += weights[other] * near[other];
    return total;
  }
  double reward(int state, int action, gmfg::Neighbourhood near) const {
    return rewards[state][action] - felt(crowding[state], near);
  }

  // Zeros are left out, so that lanes list different successors.
  void mix(int state, int action, double stir, gmfg::Successors next) const {
    for (int to = 0; to < states(); ++to) {
      const double probability =
          (1 - stir) * calm[state * actions() + action][to] + stir * stirred[state * actions() + action][to];
      if (probability != 0) next.add(to, probability);
    }
  }
  void transition(int state, int action, gmfg::Neighbourhood near, gmfg::Successors next) const {
    mix(state, action, std::clamp(felt(pull, near), 0.0, 1.0), next);
  }
};

struct Tabular : Tables {
  static void describe(gmfg::Schema<Tabular>& s) { describe_tables(s, "tabular"); }
};

// The same, with time, the label and a terminal reward in it.
struct Varying : Tables {
  static void describe(gmfg::Schema<Varying>& s) { describe_tables(s, "varying"); }
  double initial(int state, gmfg::Label label) const { return (1 - label) * start[state] + label / states(); }
  double reward(int state, int action, gmfg::Time time, gmfg::Label label, gmfg::Neighbourhood near) const {
    return Tables::reward(state, action, near) + 0.1 * time * action + label * state;
  }
  double terminal_reward(int state, gmfg::Neighbourhood near) const {
    return state - felt(crowding[state], near);
  }
  void transition(int state, int action, gmfg::Time time, gmfg::Successors next) const {
    mix(state, action, 1.0 / (1 + time), next);
  }
};

// The built-in `sis` with its defaults, known only by sampling.
struct SampledSis {
  static void describe(gmfg::Schema<SampledSis>& s) {
    s.name("sampled_sis");
    s.description("An epidemic with only a simulator.");
  }
  int states() const { return 2; }
  int actions() const { return 2; }
  double feature(int infected) const { return infected; }
  gmfg::Step step(int infected, int quarantine, gmfg::Random& random, gmfg::Neighbourhood near) const {
    return {random.chance(infected != 0 ? 0.5 : (1 - quarantine) * 0.8 * near[0]) ? 1 : 0,
            -2 * infected - 0.5 * quarantine};
  }
};

// Its rewards are noisy, and it reads the neighbourhood, the time and the label in ways that no few terms
// fit.
struct Wavy {
  static constexpr int default_horizon = 6;

  static void describe(gmfg::Schema<Wavy>& s) {
    s.name("wavy");
    s.description("Three places on a ring, with a model and a noisy simulator.");
  }
  int states() const { return 3; }
  int actions() const { return 2; }
  static double wobble(int place, int time, double label) {
    return std::sin(37 * label * (place + 1) + 11 * time * time);
  }
  static double success(int place, gmfg::Neighbourhood near, gmfg::Time time, gmfg::Label label) {
    return 0.55 + 0.2 * std::cos(5 * near[(place + 1) % 3]) + 0.2 * wobble(place, time + 1, label);
  }
  double reward(int place, int moves, gmfg::Neighbourhood near, gmfg::Time time, gmfg::Label label) const {
    return 0.3 * wobble(place, time, label) - 0.1 * moves - 3 * near[place] +
           0.1 * std::sin(25 * near[place]);
  }
  void transition(int place, int moves, gmfg::Neighbourhood near, gmfg::Time time, gmfg::Label label,
                  gmfg::Successors next) const {
    next.add((place + 1) % 3, moves * success(place, near, time, label));
    next.add(place, 1 - moves * success(place, near, time, label));
  }
  gmfg::Step step(int place, int moves, gmfg::Random& random, gmfg::Neighbourhood near, gmfg::Time time,
                  gmfg::Label label) const {
    return {(place + (random.chance(moves * success(place, near, time, label)) ? 1 : 0)) % 3,
            reward(place, moves, near, time, label) + random.uniform() - 0.5};
  }
};

// Goes wrong at time 3, in state 1, with action 0, for labels above one half. Its names are markup.
struct Faulty {
  std::string fault = "none";

  static void describe(gmfg::Schema<Faulty>& s) {
    s.name("faulty");
    s.description("Fails in one place.");
    s.parameter("fault", &Faulty::fault, "How")
        .one_of({"none", "throw", "throw_int", "nan", "infinite", "sum", "negative", "nan_probability",
                 "state", "throw_in_transition", "abort", "feature"});
  }
  int states() const { return 2; }
  int actions() const { return 2; }
  std::string state_name(int state) const { return state == 0 ? "</script><b>x" : "<img src=x>&amp;"; }
  std::string action_name(int action) const { return action == 0 ? "\"><i>y" : "<!--\xff"; }

  bool strikes(const char* kind, int state, int action, int time, double label) const {
    return fault == kind && state == 1 && action == 0 && time == 3 && label > 0.5;
  }
  double reward(int state, int action, gmfg::Time time, gmfg::Label label, gmfg::Neighbourhood near) const {
    const auto is = [&](const char* kind) { return strikes(kind, state, action, time, label); };
    if (is("throw")) throw std::domain_error("the roof fell in");
    if (is("throw_int")) throw 7;
    if (is("feature")) return std::min(1.0, near[2]);
    if (is("abort")) std::abort();
    return is("nan") ? NAN : is("infinite") ? HUGE_VAL : state - 0.3 * action;
  }
  void transition(int state, int action, gmfg::Time time, gmfg::Label label, gmfg::Successors next) const {
    const auto is = [&](const char* kind) { return strikes(kind, state, action, time, label); };
    if (is("throw_in_transition")) throw std::domain_error("the roof fell in");
    next.add(is("state") ? 2 : action, is("sum")               ? 0.65
                                       : is("negative")        ? 1.25
                                       : is("nan_probability") ? NAN
                                                               : 0.75);
    next.add(1 - action, is("negative") ? -0.25 : 0.25);
  }
};

// A ring on which everybody minds their own place. A few labels also look ahead,
// which a search for the features that each state reads is likely to miss.
struct Shy {
  static void describe(gmfg::Schema<Shy>& s) {
    s.name("shy");
    s.description("Reads some features only now and then.");
  }
  int states() const { return 6; }
  int actions() const { return 2; }
  static double felt(int place, double label, gmfg::Neighbourhood near) {
    return near[place] + (label > 0.25 && label < 0.4 ? near[(place + 2) % 6] : 0);
  }
  double reward(int place, int action, gmfg::Label label, gmfg::Neighbourhood near) const {
    return 0.1 * place - (1 + action) * felt(place, label, near);
  }
  void transition(int place, int action, gmfg::Label label, gmfg::Neighbourhood near,
                  gmfg::Successors next) const {
    const double held = felt(place, label, near) / 2;
    next.add(place, held);
    next.add((place + 1 + action) % 6, 1 - held);
  }
};

// A crowd spreads from one end of a corridor. A step into a wall costs `penalty`, and leaves the agent in
// place.
struct Corridor {
  double penalty = 0;

  static void describe(gmfg::Schema<Corridor>& s) {
    s.name("corridor");
    s.description("Forbids moves by a penalty.");
    s.parameter("penalty", &Corridor::penalty, "For a step into a wall");
  }
  int states() const { return 6; }
  int actions() const { return 3; }
  double initial(int place) const { return place == 0 ? 1 : 0; }
  static int target(int place, int action) { return std::clamp(place + action - 1, 0, 5); }
  double reward(int place, int action, gmfg::Neighbourhood near) const {
    const bool blocked = action != 1 && target(place, action) == place;
    return 0.3 * place - gmfg::log(near[place] + 1e-20) - (blocked ? penalty : 0);
  }
  void transition(int place, int action, gmfg::Successors next) const { next.add(target(place, action), 1); }
};
GMFG_EXPORT(Tabular, Varying, SampledSis, Wavy, Faulty, Shy, Corridor)
