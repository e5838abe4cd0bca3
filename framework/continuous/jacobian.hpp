// The derivative of the map from a neighbourhood to the one that the best response brings about. Its products
// call no plugin but the graphons.
#pragma once

#include "continuous/slopes.hpp"
#include "passes/sparse_chain.hpp"

namespace gmfg::core {

class ResponseJacobian {
 public:
  ResponseJacobian(Engine& engine, const ResponsePoint& point);

  CellField change_of_values(Input direction);
  void product(Input direction, Output out);
  void transposed_product(Input weights, Output out);

 private:
  // One block at one date.
  struct Date {
    const WindowSlopes& slopes;
    Window window;
    size_t number, first_row;  // within the window
  };
  Date date_of(const Block& block, int time) const;
  size_t start_of(int time) const { return time * sizes_.features * sizes_.classes; }
  // Calls visit(moves, row) for those of this date.
  template <class Visit>
  static void for_moves(const Date& date, bool of_own_neighbourhood, const Visit& visit);
  // Turns a change of the flows into that of the invariant population, or does the transposed.
  void settle_change(const Block& block, bool transposed, Output change);
  void mix_transposed(int time, Output weights) const;

  Engine& engine_;
  Sizes sizes_;
  Windows windows_;
  CellField population_;
  std::vector<WindowSlopes> slopes_;
  std::vector<std::optional<ChainSolver>> discounted_, settling_;  // by class, when stationary
};

}  // namespace gmfg::core
