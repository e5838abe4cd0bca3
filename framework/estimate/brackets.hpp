// Bellman steps for one block in several independent samples of the game, the *folds*. A best response that
// is scored on the samples that chose it seems too good, and one scored on others is no better than the true
// one. So the two enclose the exploitability.
#pragma once

#include "estimate/sampled_tile.hpp"

namespace gmfg::core {

constexpr size_t folds = 8;
template <class Item>
using ByFold = std::array<Item, folds>;

// Means over agents. Gains are over the policy's value in the same fold.
struct FoldMeans {
  ByFold<double> values{};
  ByFold<double> low_gains{};   // of the response that the other half of the folds chose
  ByFold<double> high_gains{};  // of the one that all chose, which show how much the next figure varies
  double high_gain = 0;         // in the mean of the folds' games

  void add(const FoldMeans& more);
};

class Brackets {
 public:
  // Starts from values of 0.
  explicit Brackets(size_t columns);

  void start_from(const ByFold<SampledTile>& terminal);
  void step_back(const ByFold<SampledTile>& tiles, Tile<const double> policy, double discount);
  // `weights` are those of the columns' classes.
  FoldMeans means(Tile<const double> law, const double* weights) const;

 private:
  struct Response {
    Numbers values;
    std::vector<size_t> choices;  // an entry of the tile for each column
  };

  void respond(std::span<const SampledTile> tiles, double discount, Response& response);
  void follow(const SampledTile& tile, const Response& response, double discount, Numbers& values);

  Response of_all_;
  std::array<Response, 2> of_halves_;
  ByFold<Numbers> own_, low_, high_;
  Numbers q_, sum_;
};

}  // namespace gmfg::core
