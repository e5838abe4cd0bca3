#include <gmfg/gmfg.hpp>

struct EquilibriumPrice {
  static constexpr int default_horizon = 10;

  int capacity = 10, max_production = 4, max_order = 4;
  double demand = 40;

  static void describe(gmfg::Schema<EquilibriumPrice>& s) {
    s.name("equilibrium_price");
    s.description("Firms produce and restock; the price falls with their neighbours' production.");
    s.equations(R"(
x: the stock.  a: the production q and the order h.  m: the neighbours' sum of q in this step.
price = demand / (1 + m)
reward = (price - 1) q - q^2 - h - 2 max(q - x, 0) - x
x' = min(max(x - q, 0) + h, capacity))");
    s.source("Guo, Hu, Xu and Zhang (2023), as MFGLib defines it");
    s.parameter("capacity", &EquilibriumPrice::capacity, "Greatest stock").between(0, 1e9);
    s.parameter("max_production", &EquilibriumPrice::max_production, "Greatest production in a step")
        .between(0, 1e4);
    s.parameter("max_order", &EquilibriumPrice::max_order, "Greatest order in a step").between(0, 1e4);
    s.parameter("demand", &EquilibriumPrice::demand, "The price when nobody produces");
  }

  int production(int action) const { return action / (max_order + 1); }
  int order(int action) const { return action % (max_order + 1); }

  int states() const { return capacity + 1; }
  int actions() const { return (max_production + 1) * (max_order + 1); }
  double state_coordinate(int stock) const { return stock; }
  std::string state_name(int stock) const { return "stock " + std::to_string(stock); }
  std::string action_name(int action) const {
    return "produce " + std::to_string(production(action)) + ", order " + std::to_string(order(action));
  }

  double feature(int /*stock*/, int action) const { return production(action); }

  double reward(int stock, int action, gmfg::Neighbourhood near) const {
    const int made = production(action);
    const double price = demand / (1 + near[0]);
    return (price - 1) * made - made * made - order(action) - 2 * std::max(made - stock, 0) - stock;
  }

  void transition(int stock, int action, gmfg::Successors next) const {
    next.add(std::min(std::max(stock - production(action), 0) + order(action), capacity), 1);
  }
};
GMFG_EXPORT(EquilibriumPrice)
