#include <gmfg/gmfg.hpp>

struct PredatorPrey {
  enum Layer { own, prey, predators };
  static constexpr int default_horizon = 10;

  int size = 5;
  double noise = 0.8, crowding = 1, hunt = 1;

  static void describe(gmfg::Schema<PredatorPrey>& s) {
    s.name("predator_prey");
    s.description("Three populations on a grid each hunt one of the others and flee the third.");
    s.equations(R"(
x: a square; each population starts in a corner.  a: stay, or a step that the edge stops.
m, m_prey, m_predators: the densities that the graphon and the two layers give.
reward = -crowding ln(m(x) + 1e-25) + hunt (m_prey(x) - m_predators(x))
With the chance `noise`, a step in a random direction follows the chosen one.)");
    s.source("Perolat et al. (2022), as OpenSpiel defines it");
    s.populations({"rock", "paper", "scissors"});
    s.default_graphon("own_class");
    s.layer("prey", "Whom an agent hunts",
            "{name: block, sizes: [1, 1, 1], weights: [[0, 0, 3], [3, 0, 0], [0, 3, 0]]}");
    s.layer("predators", "Who hunts it",
            "{name: block, sizes: [1, 1, 1], weights: [[0, 3, 0], [0, 0, 3], [3, 0, 0]]}");
    s.floor_plan(&PredatorPrey::cell);
    s.parameter("size", &PredatorPrey::size, "Squares along a side").between(1, 1e4);
    s.parameter("noise", &PredatorPrey::noise, "Chance of a random step").probability();
    s.parameter("crowding", &PredatorPrey::crowding, "Weight of the logarithm of the own density");
    s.parameter("hunt", &PredatorPrey::hunt, "Weight of the prey's and the predators' densities");
  }

  int states() const { return size * size; }
  int actions() const { return 5; }
  gmfg::Cell cell(int square) const { return {square / size, square % size}; }
  std::string state_name(int square) const {
    return "(" + std::to_string(square / size) + ", " + std::to_string(square % size) + ")";
  }
  std::string action_name(int step) const {
    return std::array{"stay", "right", "down", "up", "left"}.at(step);
  }

  double initial(int square, gmfg::Label label) const {
    return square == std::array{0, size - 1, size * (size - 1)}[label.population(3)];
  }

  double reward(int square, gmfg::Neighbourhood near) const {
    return -crowding * gmfg::log(near.layer(own)[square] + 1e-25) +
           hunt * (near.layer(prey)[square] - near.layer(predators)[square]);
  }

  void transition(int square, int step, gmfg::Successors next) const {
    for (int push = 0; push < 5; ++push)
      next.add(after(after(square, step), push), push == 0 ? 1 - noise : noise / 4);
  }

  int after(int square, int step) const {
    const int row = square / size + std::array{0, 0, 1, -1, 0}[step],
              column = square % size + std::array{0, 1, 0, 0, -1}[step];
    return std::clamp(row, 0, size - 1) * size + std::clamp(column, 0, size - 1);
  }
};
GMFG_EXPORT(PredatorPrey)
