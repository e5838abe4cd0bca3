#include <gmfg/gmfg.hpp>

// All but the actions.
struct Banks {
  static constexpr int default_horizon = 10;

  int positions = 41;
  double x_max = 2, control_max = 2, duration = 1, sigma = 0.3, start = 0, start_spread = 0.4;
  double reversion = 0.1, incentive = 0.5, running_cost = 0.5, terminal_cost = 1;
  gmfg::Axis reserves;
  double dt = 0;

  template <class Game>
  static void describe_model(gmfg::Schema<Game>& s) {
    s.equations(R"(
x: the reserves, normal at first.  a: the rate of borrowing.  g = the neighbours' mean of x, less x.  dt = duration / T
reward = -(a^2 / 2 - incentive a g + running_cost g^2 / 2) dt
terminal reward = -terminal_cost g^2 / 2
x' = x + (reversion g + a) dt + sigma sqrt(dt) Z, kept within the grid)");
    s.source("Carmona, Fouque and Sun (2015)");
    s.populations({"banks"});
    s.default_graphon("everybody");
    s.truncation("the least and the greatest reserves, at `x_max`",
                 [](const Game& game, int point) { return point == 0 || point == game.positions - 1; });
    s.parameter("positions", &Game::positions, "Grid points for the reserves").at_least(2);
    if constexpr (requires { &Game::controls; })
      s.parameter("controls", &Game::controls, "Grid points for the rate").at_least(2);
    s.parameter("x_max", &Game::x_max, "The reserves run from minus this to this").above(0);
    s.parameter("control_max", &Game::control_max, "The rate runs from minus this to this").above(0);
    s.parameter("duration", &Game::duration, "Time that the whole horizon spans").above(0);
    s.parameter("sigma", &Game::sigma, "Strength of the noise").at_least(0);
    s.parameter("start", &Game::start, "Mean of the first reserves");
    s.parameter("start_spread", &Game::start_spread, "Their standard deviation").at_least(0);
    s.parameter("reversion", &Game::reversion, "Pull of the reserves toward the mean");
    s.parameter("incentive", &Game::incentive, "Reward for moving toward the mean");
    s.parameter("running_cost", &Game::running_cost, "Weight of the squared gap along the way");
    s.parameter("terminal_cost", &Game::terminal_cost, "Weight of the squared gap at the end");
  }

  void set_horizon(int horizon) {
    reserves = {-x_max, x_max, positions};
    dt = duration / std::max(horizon, 1);
  }

  int states() const { return positions; }
  double state_coordinate(int point) const { return reserves[point]; }

  double initial(int point) const { return reserves.share(point, start, start_spread); }
  std::array<double, 2> features(int point) const { return {reserves[point], 1}; }
  // A bank without neighbours compares itself with 0.
  double gap(int point, gmfg::Neighbourhood near) const {
    return near[0] / std::max(near[1], 1e-300) - reserves[point];
  }

  double reward(int point, double a, gmfg::Neighbourhood near) const {
    const double g = gap(point, near);
    return -(a * a / 2 - incentive * a * g + running_cost * g * g / 2) * dt;
  }
  double terminal_reward(int point, gmfg::Neighbourhood near) const {
    return -terminal_cost * std::pow(gap(point, near), 2) / 2;
  }

  void transition(int point, double a, gmfg::Neighbourhood near, gmfg::Successors next) const {
    reserves.move(next, reserves[point] + (reversion * gap(point, near) + a) * dt, sigma * std::sqrt(dt));
  }
};

struct LinearQuadratic : Banks {
  int controls = 21;
  gmfg::Axis lending;

  static void describe(gmfg::Schema<LinearQuadratic>& s) {
    s.name("linear_quadratic");
    s.description("Systemic risk: banks borrow and lend to keep their reserves near their neighbours' mean.");
    describe_model(s);
  }

  void setup() { lending = {-control_max, control_max, controls}; }

  int actions() const { return controls; }
  double action_coordinate(int rate) const { return lending[rate]; }

  double reward(int point, int rate, gmfg::Neighbourhood near) const {
    return Banks::reward(point, lending[rate], near);
  }
  void transition(int point, int rate, gmfg::Neighbourhood near, gmfg::Successors next) const {
    Banks::transition(point, lending[rate], near, next);
  }
};

struct LinearQuadraticContinuous : Banks {
  static void describe(gmfg::Schema<LinearQuadraticContinuous>& s) {
    s.name("linear_quadratic_continuous");
    s.description("The game `linear_quadratic`, with any rate up to `control_max`.");
    describe_model(s);
    s.output<&Banks::state_coordinate>("reserves");
    s.output<&LinearQuadraticContinuous::squared_gap>("squared_gap");
  }

  gmfg::Interval actions() const { return {-control_max, control_max}; }
  double squared_gap(int point, gmfg::Neighbourhood near) const { return std::pow(gap(point, near), 2); }
};
GMFG_EXPORT(LinearQuadratic, LinearQuadraticContinuous)
