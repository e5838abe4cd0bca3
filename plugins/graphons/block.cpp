// A stochastic block model: labels fall into communities, and W is constant between any two.
#include "parts/block_model.hpp"

struct Block : BlockModel {
  std::vector<double> sizes{0.5, 0.5};
  Matrix weights{{0.8, 0.1}, {0.1, 0.8}};
  std::optional<std::vector<std::string>> names;

  static void describe(gmfg::Schema<Block>& s) {
    s.name("block");
    s.description("A stochastic block model: communities, with one weight for each pair of them.");
    s.parameter("sizes", &Block::sizes, "Sizes of the communities, as shares or counts")
        .above(0)
        .at_most(1e15);
    s.parameter("weights", &Block::weights, "Row i, column j: the influence of community j on community i")
        .at_least(0);
    s.parameter("names", &Block::names, "Names of the communities, for the results");
    s.groups(&Block::communities);
    s.adjoint_product(&Block::multiply_adjoint);
  }

  void setup() {
    if (sizes.empty()) throw gmfg::BadInput("sizes", "it needs at least one community");
    const auto fits = [&](const auto& list) { return list.size() == sizes.size(); };
    const std::string count = std::to_string(sizes.size()),
                      cause = "`sizes` has " + count + " communities, so ";
    if (!fits(weights) || !std::ranges::all_of(weights, fits))
      throw gmfg::BadInput("weights", cause + "`weights` needs " + count + " rows of " + count + " numbers");
    if (names && !fits(*names)) throw gmfg::BadInput("names", cause + "`names` needs " + count + " names");
    set_blocks(sizes, weights);
  }

  gmfg::LabelGroups communities() const { return {edges(), names.value_or(std::vector<std::string>())}; }
};
GMFG_EXPORT(Block)
