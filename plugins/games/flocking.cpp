// Agents steer along a line to end near their neighbours' centre (Lacker and Soret, 2022). A position
// between two grid points is shared linearly between them, which keeps the mean on any grid.
#include <gmfg/gmfg.hpp>

#include <numbers>

struct Flocking {
  static constexpr int default_horizon = 20;

  int positions = 51, speeds = 21;
  double x_min = 0, x_max = 1, v_min = 0, v_max = 1;
  double duration = 1, sigma = 0.1, cohesion = 1;

  double dt = 0, spacing = 0, spread = 0;  // spread: the noise of one step, in grid cells
  int first_start = 0, last_start = 0;

  static void describe(gmfg::Schema<Flocking>& s) {
    s.name("flocking");
    s.description("Agents steer along a line to finish near the centre of their neighbours.");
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
    spacing = (x_max - x_min) / (positions - 1);
    const double slack = 1e-9;  // a grid point that is 0 or 1 but for rounding counts as inside
    const double first = std::max(std::ceil(-x_min / spacing - slack), 0.0);
    const double last = std::min(std::floor((1 - x_min) / spacing + slack), positions - 1.0);
    if (!(first <= last))
      throw gmfg::BadInput("positions", "no grid point lies in [0, 1], where agents start");
    first_start = static_cast<int>(first);
    last_start = static_cast<int>(last);
  }

  void set_horizon(int horizon) {
    dt = duration / std::max(horizon, 1);
    spread = sigma * std::sqrt(dt) / spacing;
  }

  int states() const { return positions; }
  int actions() const { return speeds; }
  double state_coordinate(int point) const { return x_min + point * spacing; }
  double action_coordinate(int speed) const {
    return v_min + (v_max - v_min) * speed / std::max(speeds - 1, 1);
  }

  double initial(int point) const {
    return point >= first_start && point <= last_start ? 1.0 / (last_start - first_start + 1) : 0;
  }
  double feature(int point) const { return state_coordinate(point); }

  double reward(int /*point*/, int speed) const { return -std::pow(action_coordinate(speed), 2) * dt; }
  double terminal_reward(int point, gmfg::Neighbourhood near) const {
    return -cohesion * std::pow(state_coordinate(point) - near[0], 2);
  }

  // The share above grid point j is E clamp(X - j, 0, 1) = excess(j) - excess(j + 1).
  void transition(int point, int speed, gmfg::Successors next) const {
    const double mean = aim(point, speed);
    const double reach = 8 * spread + 1;  // the tails beyond hold less than 1e-15
    const int first = static_cast<int>(on_grid(std::ceil(mean - reach)));
    const int last = static_cast<int>(on_grid(std::floor(mean + reach)));
    double remaining = 1;
    for (int j = first; j < last; ++j) {
      const double above = std::clamp(excess(mean - j) - excess(mean - j - 1), 0.0, remaining);
      next.add(j, remaining - above);
      remaining = above;
    }
    next.add(last, remaining);
  }

  // Sampling the noise is much cheaper than listing its law.
  gmfg::Step step(int point, int speed, gmfg::Random& random) const {
    const double reached = on_grid(aim(point, speed) + spread * random.normal());
    const int below = static_cast<int>(reached);
    return {below + (random.chance(reached - below) ? 1 : 0), reward(point, speed)};
  }

  double aim(int point, int speed) const { return point + action_coordinate(speed) * dt / spacing; }
  double on_grid(double place) const { return std::clamp(place, 0.0, positions - 1.0); }

  // E max(lead + spread Z, 0) for a standard normal Z.
  double excess(double lead) const {
    if (spread == 0) return std::max(lead, 0.0);
    const double z = lead / spread / std::numbers::sqrt2;
    return lead * std::erfc(-z) / 2 + spread * std::exp(-z * z) / std::sqrt(2 * std::numbers::pi);
  }
};
GMFG_EXPORT(Flocking)
