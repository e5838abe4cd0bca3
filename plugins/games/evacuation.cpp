#include <gmfg/gmfg.hpp>

struct Evacuation {
  enum Move { forward, back, left, right, down, up };
  static constexpr int default_horizon = 20;

  int floors = 5, length = 10, width = 10;

  static void describe(gmfg::Schema<Evacuation>& s) {
    s.name("evacuation");
    s.description("A crowd heads for the ground floor of a building while keeping apart.");
    s.equations(R"(
x: a cell on a floor.  m(x): the neighbours in it.
reward = 10 [on the ground floor] - ln max(m(x), 1e-20)
A move into a wall does nothing. The stairs down are at (0, 0), and the stairs up at the opposite corner.)");
    s.source("Perolat et al. (2021), as MFGLib defines it");
    s.parameter("floors", &Evacuation::floors, "Floors of the building").between(1, 1000);
    s.parameter("length", &Evacuation::length, "Cells along a floor").between(1, 1000);
    s.parameter("width", &Evacuation::width, "Cells across a floor").between(1, 1000);
    s.floor_plan(&Evacuation::square);
  }

  int area() const { return length * width; }
  int states() const { return floors * area(); }
  int actions() const { return 6; }
  gmfg::Cell square(int cell) const { return {cell % area() / width, cell % width, cell / area()}; }
  std::string state_name(int cell) const {
    return "floor " + std::to_string(cell / area()) + " (" + std::to_string(cell % area() / width) + ", " +
           std::to_string(cell % width) + ")";
  }
  std::string action_name(int move) const {
    return std::array{"i+1", "i-1", "j-1", "j+1", "down", "up"}.at(move);
  }

  double reward(int cell, gmfg::Neighbourhood near) const {
    return (cell < area() ? 10 : 0) - gmfg::log(std::max(near[cell], 1e-20));
  }

  void transition(int cell, int move, gmfg::Successors next) const { next.add(cell + offset(cell, move), 1); }

  int offset(int cell, int move) const {
    const int floor = cell / area(), spot = cell % area(), i = spot / width, j = spot % width;
    switch (move) {
      case forward: return i + 1 < length ? width : 0;
      case back: return i > 0 ? -width : 0;
      case left: return j > 0 ? -1 : 0;
      case right: return j + 1 < width ? 1 : 0;
      case down: return spot == 0 && floor > 0 ? -area() : 0;
      default: return spot == area() - 1 && floor + 1 < floors ? area() : 0;
    }
  }
};
GMFG_EXPORT(Evacuation)
