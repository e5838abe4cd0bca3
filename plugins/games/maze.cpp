#include "parts/floor_plan.hpp"

struct Maze {
  static constexpr int default_horizon = 40;
  static constexpr const char* four_rooms = R"(
S....#.....
.....#.....
...........
.....#.....
.....#.....
##.#####.##
.....#.....
.....#.....
...........
.....#.....
.....#....G)";

  std::optional<gmfg::Path> file;
  double crowding = 1, move_cost = 0.1, distance_cost = 0.1;
  FloorPlan plan;

  static void describe(gmfg::Schema<Maze>& s) {
    s.name("maze");
    s.description("A crowd on a floor plan heads for its goals while keeping apart.");
    s.equations(R"(
x: a free square; all start on an S, in equal shares.  a: stay, or a step that does not meet a wall.
m(x): the neighbours on x.  d(x): the steps from x to the nearest G, or 0 if the plan has none.
reward = -crowding ln(m(x) + 1e-20) - move_cost [a is a step] - distance_cost d(x))");
    s.source("Lauriere et al. (2022)");
    s.parameter("file", &Maze::file,
                "A floor plan: # is a wall, . is floor, S a start and G a goal; four rooms if left out");
    s.parameter("crowding", &Maze::crowding, "Weight of the logarithm of the density");
    s.parameter("move_cost", &Maze::move_cost, "Cost of a step");
    s.parameter("distance_cost", &Maze::distance_cost, "Cost per step that separates an agent from a goal");
    s.populations({"crowd"});
    s.default_graphon("everybody");
    s.legal_actions<&Maze::legal>();
    s.floor_plan([](const Maze& maze, int square) { return maze.plan.cells[square]; });
  }

  void setup(const gmfg::Host& host) {
    if (!file) plan = FloorPlan(four_rooms);
    if (file) host.read_text(*file, [&](std::string_view text) { plan = FloorPlan(text); });
    for (const std::string& doubt : plan.doubts) host.warn(host.name_of(*file) + ": " + doubt);
  }

  int states() const { return static_cast<int>(plan.cells.size()); }
  int actions() const { return FloorPlan::moves; }
  std::string state_name(int square) const {
    return "(" + std::to_string(plan.cells[square].row) + ", " + std::to_string(plan.cells[square].column) +
           ")";
  }
  std::string action_name(int move) const {
    return std::array{"stay", "up", "down", "left", "right"}.at(move);
  }

  double initial(int square) const { return plan.start_shares[square]; }
  bool legal(int square, int move) const { return plan.targets[square][move] != FloorPlan::wall; }

  double reward(int square, int move, gmfg::Neighbourhood near) const {
    return -crowding * gmfg::log(near[square] + 1e-20) - move_cost * std::min(move, 1) -
           distance_cost * plan.distances[square];
  }
  void transition(int square, int move, gmfg::Successors next) const {
    next.add(plan.targets[square][move], 1);
  }
};
GMFG_EXPORT(Maze)
