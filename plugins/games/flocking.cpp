#include <gmfg/gmfg.hpp>

struct Flocking {
  static constexpr int default_horizon = 20;

  int positions = 51, speeds = 21;
  double x_min = 0, x_max = 1, v_min = 0, v_max = 1;
  double duration = 1, sigma = 0.1, cohesion = 1;

  gmfg::Axis place, velocity;
  double dt = 0;
  int first_start = 0, last_start = 0;

  static void describe(gmfg::Schema<Flocking>& s) {
    s.name("flocking");
    s.description("Agents steer along a line to finish near the centre of their neighbours.");
    s.equations(R"(
x: the position, uniform on [0, 1] at first.  v: the velocity.  m: the neighbours' sum of x.  dt = duration / T
reward = -v^2 dt
terminal reward = -cohesion (x - m)^2
x' = x + v dt + sigma sqrt(dt) Z, kept within the grid)");
    s.source("Lacker and Soret (2022)");
    s.parameter("positions", &Flocking::positions, "Grid points for the position").at_least(2);
    s.parameter("speeds", &Flocking::speeds, "Grid points for the velocity").at_least(1);
    s.parameter("x_min", &Flocking::x_min, "Least position");
    s.parameter("x_max", &Flocking::x_max, "Greatest position");
    s.parameter("v_min", &Flocking::v_min, "Least velocity");
    s.parameter("v_max", &Flocking::v_max, "Greatest velocity");
    s.parameter("duration", &Flocking::duration, "Time that the whole horizon spans").above(0);
    s.parameter("sigma", &Flocking::sigma, "Strength of the noise").at_least(0);
    s.parameter("cohesion", &Flocking::cohesion, "Weight of the final squared distance to the centre");
  }

  void setup() {
    if (x_max <= x_min) throw gmfg::BadInput("x_max", "it must be greater than x_min");
    if (v_max < v_min) throw gmfg::BadInput("v_max", "it must not be less than v_min");
    place = {x_min, x_max, positions};
    velocity = {v_min, v_max, speeds};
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
  int actions() const { return speeds; }
  double state_coordinate(int point) const { return place[point]; }
  double action_coordinate(int speed) const { return velocity[speed]; }

  double initial(int point) const {
    return point >= first_start && point <= last_start ? 1.0 / (last_start - first_start + 1) : 0;
  }
  double feature(int point) const { return place[point]; }

  double reward(int /*point*/, int speed) const { return -std::pow(velocity[speed], 2) * dt; }
  double terminal_reward(int point, gmfg::Neighbourhood near) const {
    return -cohesion * std::pow(place[point] - near[0], 2);
  }

  void transition(int point, int speed, gmfg::Successors next) const {
    place.move(next, place[point] + velocity[speed] * dt, sigma * std::sqrt(dt));
  }
  // Sampling the noise is much cheaper than listing its law.
  gmfg::Step step(int point, int speed, gmfg::Random& random) const {
    return {place.draw(random, place[point] + velocity[speed] * dt, sigma * std::sqrt(dt)),
            reward(point, speed)};
  }
};
GMFG_EXPORT(Flocking)
