#include <gmfg/gmfg.hpp>

struct Aiyagari {
  struct Prices {
    double interest, wage;
  };

  int levels = 100;
  double max_assets = 20, low_labour = 0.1, persistence = 0.9, capital_share = 0.33, depreciation = 0.05;
  gmfg::Axis assets;

  static void describe(gmfg::Schema<Aiyagari>& s) {
    using Game = Aiyagari;
    s.name("aiyagari");
    s.description(
        "Households save against spells of little work, and their savings set the interest rate and the "
        "wage.");
    s.equations(R"(
x: assets a and labour l, which is low_labour or 1; state 2 i + j has level i and labour j.  Action: the next assets a'.
K, L: the means of a and l in the layer `economy`, whatever the graphon.
r = capital_share (K / L)^(capital_share - 1) - depreciation;  w = (1 - capital_share) (K / L)^capital_share
c = (1 + r) a + w l - a', and an action is legal if c > 0
reward = ln c.  Labour stays with the chance `persistence`.  Stationary by default, with discount 0.96.)");
    s.source("Aiyagari (1994)");
    s.stationary(0.96);
    s.populations({"households"});
    s.default_graphon("everybody");
    s.layer("economy", "Whose capital and labour set the prices", "everybody");
    s.per_neighbourhood<&Game::prices>();
    s.legal_actions<&Game::affordable>();
    s.truncation("the highest level of assets, `max_assets`",
                 [](const Game& game, int state) { return state / 2 == game.levels - 1; });
    s.parameter("levels", &Game::levels, "Even levels of assets, from 0").between(2, 1e6);
    s.parameter("max_assets", &Game::max_assets, "The highest level").above(0);
    s.parameter("low_labour", &Game::low_labour, "Labour in a bad spell; in a good one it is 1").above(0);
    s.parameter("persistence", &Game::persistence, "Chance that labour stays as it is").probability();
    s.parameter("capital_share", &Game::capital_share, "Capital's share of the output").above(0).below(1);
    s.parameter("depreciation", &Game::depreciation, "Share of the capital that is lost in a step")
        .probability();
  }

  void setup() { assets = {0, max_assets, levels}; }

  int states() const { return 2 * levels; }
  int actions() const { return levels; }
  double labour(int state) const { return state % 2 == 0 ? low_labour : 1; }
  std::string state_name(int state) const {
    return "level " + std::to_string(state / 2) + (state % 2 == 0 ? ", low" : ", high");
  }
  double state_coordinate(int state) const { return assets[state / 2]; }
  double action_coordinate(int level) const { return assets[level]; }

  std::array<double, 2> features(int state) const { return {assets[state / 2], labour(state)}; }

  Prices prices(gmfg::Neighbourhood near) const {
    constexpr double least = 1e-9;  // keeps the prices finite in an economy without capital
    const double intensity = std::max(near.layer(1)[0], least) / std::max(near.layer(1)[1], least);
    const double output = std::pow(intensity, capital_share);
    return {capital_share * output / intensity - depreciation, (1 - capital_share) * output};
  }

  double consumption(int state, int level, const Prices& now) const {
    return (1 + now.interest) * assets[state / 2] + now.wage * labour(state) - assets[level];
  }
  bool affordable(int state, int level, const Prices& now) const {
    return consumption(state, level, now) > 0;
  }
  double reward(int state, int level, const Prices& now) const {
    return gmfg::log(consumption(state, level, now));
  }

  void transition(int state, int level, gmfg::Successors next) const {
    next.add(2 * level + state % 2, persistence);
    next.add(2 * level + 1 - state % 2, 1 - persistence);
  }
};
GMFG_EXPORT(Aiyagari)
