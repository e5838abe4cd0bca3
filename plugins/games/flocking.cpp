#include <gmfg/gmfg.hpp>

// All but the actions.
struct Flock {
  static constexpr int default_horizon = 20;

  int positions = 51;
  double x_min = 0, x_max = 1, v_min = 0, v_max = 1;
  double duration = 1, sigma = 0.1, cohesion = 1;

  gmfg::Axis place;
  double dt = 0;
  int first_start = 0, last_start = 0;

  template <class Game>
  static void describe_model(gmfg::Schema<Game>& s) {
    s.equations(R"(
x: the position, uniform on [0, 1] at first.  v: the velocity.  m: the neighbours' sum of x.  dt = duration / T
reward = -v^2 dt
terminal reward = -cohesion (x - m)^2
x' = x + v dt + sigma sqrt(dt) Z, kept within the grid)");
    s.source("Lacker and Soret (2022)");
    s.parameter("positions", &Game::positions, "Grid points for the position").at_least(2);
    if constexpr (requires { &Game::speeds; })
      s.parameter("speeds", &Game::speeds, "Grid points for the velocity").at_least(1);
    s.parameter("x_min", &Game::x_min, "Least position");
    s.parameter("x_max", &Game::x_max, "Greatest position");
    s.parameter("v_min", &Game::v_min, "Least velocity");
    s.parameter("v_max", &Game::v_max, "Greatest velocity");
    s.parameter("duration", &Game::duration, "Time that the whole horizon spans").above(0);
    s.parameter("sigma", &Game::sigma, "Strength of the noise").at_least(0);
    s.parameter("cohesion", &Game::cohesion, "Weight of the final squared distance to the centre");
  }

  void lay_out_positions() {
    if (x_max <= x_min) throw gmfg::BadInput("x_max", "it must be greater than x_min");
    if (v_max < v_min) throw gmfg::BadInput("v_max", "it must not be less than v_min");
    place = {x_min, x_max, positions};
    const double slack = 1e-9;  // a grid point that is 0 or 1 but for rounding counts as inside
    const double first = std::max(std::ceil(-x_min / place.spacing() - slack), 0.0);
    const double last = std::min(std::floor((1 - x_min) / place.spacing() + slack), positions - 1.0);
    if (!(first <= last))
      throw gmfg::BadInput("positions", "no grid point lies in [0, 1], where agents start");
    first_start = static_cast<int>(first);
    last_start = static_cast<int>(last);
  }

  void set_horizon(int horizon) { dt = duration / std::max(horizon, 1); }

  int states() const { return positions; }
  double state_coordinate(int point) const { return place[point]; }

  double initial(int point) const {
    return point >= first_start && point <= last_start ? 1.0 / (last_start - first_start + 1) : 0;
  }
  double feature(int point) const { return place[point]; }

  double reward(int /*point*/, double v) const { return -std::pow(v, 2) * dt; }
  double terminal_reward(int point, gmfg::Neighbourhood near) const {
    return -cohesion * std::pow(place[point] - near[0], 2);
  }

  void transition(int point, double v, gmfg::Successors next) const {
    place.move(next, place[point] + v * dt, sigma * std::sqrt(dt));
  }
};

struct Flocking : Flock {
  int speeds = 21;
  gmfg::Axis velocity;

  static void describe(gmfg::Schema<Flocking>& s) {
    s.name("flocking");
    s.description("Agents steer along a line to finish near the centre of their neighbours.");
    describe_model(s);
  }

  void setup() {
    lay_out_positions();
    velocity = {v_min, v_max, speeds};
  }

  int actions() const { return speeds; }
  double action_coordinate(int speed) const { return velocity[speed]; }

  double reward(int point, int speed) const { return Flock::reward(point, velocity[speed]); }
  void transition(int point, int speed, gmfg::Successors next) const {
    Flock::transition(point, velocity[speed], next);
  }
  // Sampling the noise is much cheaper than listing its law.
  gmfg::Step step(int point, int speed, gmfg::Random& random) const {
    return {place.draw(random, place[point] + velocity[speed] * dt, sigma * std::sqrt(dt)),
            reward(point, speed)};
  }
};

struct FlockingContinuous : Flock {
  static void describe(gmfg::Schema<FlockingContinuous>& s) {
    s.name("flocking_continuous");
    s.description("The game `flocking`, with any velocity from `v_min` to `v_max`.");
    describe_model(s);
    s.output<&Flock::feature>("position");
    s.output<&FlockingContinuous::velocity>("velocity");
  }

  void setup() { lay_out_positions(); }

  gmfg::Interval actions() const { return {v_min, v_max}; }
  double velocity(int /*point*/, double v) const { return v; }
};
GMFG_EXPORT(Flocking, FlockingContinuous)
