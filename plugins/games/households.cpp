#include <gmfg/gmfg.hpp>

struct Households {
  struct Prices {
    double interest, wage;
  };

  int points = 500, labour_states = 7;
  double max_assets = 200, persistence = 0.966, deviation = 0.5, capital_share = 0.11, depreciation = 0.025;
  double productivity = std::pow(0.11 / 0.035, -0.11);
  gmfg::UnevenAxis assets;
  std::vector<double> chain, usual;  // of labour: [from][to], and its invariant law
  std::vector<double> held, worked;  // the assets and the labour of each state

  static void describe(gmfg::Schema<Households>& s) {
    using Game = Households;
    s.name("households");
    s.description(
        "Households save any amount against the risk of their labour, and their savings set the interest "
        "rate and the wage.");
    s.equations(R"(
x: assets a and labour e; state labour_states i + j has point i and labour j.  Action: the next assets a', up to all cash.
ln e follows Rouwenhorst's chain, and e has the mean 1.  The points are exp(exp(t) - 1) - 1, for even t.
K: the mean of a in the layer `economy`, whatever the graphon.
r = capital_share productivity K^(capital_share - 1) - depreciation;  w = (1 - capital_share) productivity K^capital_share
reward = ln((1 + r) a + w e - a').  a' is shared between the two points beside it.  Stationary by default, with discount 0.98.)");
    s.source("Krusell and Smith (1998), without aggregate risk");
    s.stationary(0.98);
    s.populations({"households"});
    s.default_graphon("everybody");
    s.layer("economy", "Whose capital sets the prices", "everybody");
    s.per_neighbourhood<&Game::prices>();
    s.action_bounds<&Game::affordable>();
    s.output<&Game::feature>("capital");
    s.output<&Game::consumption>("consumption");
    s.output<&Game::interest>("interest");
    s.output<&Game::wage>("wage");
    s.truncation("the highest point of assets, `max_assets`",
                 [](const Game& game, int state) { return state / game.labour_states == game.points - 1; });
    s.parameter("points", &Game::points, "Points of assets, from 0").between(2, 1e6);
    s.parameter("labour_states", &Game::labour_states, "States of labour").between(2, 100);
    s.parameter("max_assets", &Game::max_assets, "The highest point").above(0);
    s.parameter("persistence", &Game::persistence, "Autocorrelation of ln e").above(-1).below(1);
    s.parameter("deviation", &Game::deviation, "Standard deviation of ln e").at_least(0);
    s.parameter("capital_share", &Game::capital_share, "Capital's share of the output").above(0).below(1);
    s.parameter("depreciation", &Game::depreciation, "Share of the capital that is lost in a step")
        .probability();
    s.parameter("productivity", &Game::productivity, "Output of one unit of capital and of labour").above(0);
  }

  // The state counts the coins that show heads, and each coin stays as it is with one chance.
  void setup() {
    std::vector<double> levels(points);
    for (int i = 0; i < points; ++i)
      levels[i] = std::expm1(std::expm1(std::log1p(std::log1p(max_assets)) * i / (points - 1)));
    levels.back() = max_assets;
    assets = gmfg::UnevenAxis(std::move(levels));
    const int coins = labour_states - 1;
    const auto heads_after = [&](int heads, double stays) {
      std::vector<double> law(labour_states);
      law[0] = 1;
      for (int coin = 0; coin < coins; ++coin) {
        const double up = coin < heads ? stays : 1 - stays;
        for (int count = coins; count >= 0; --count)
          law[count] = law[count] * (1 - up) + (count > 0 ? law[count - 1] * up : 0);
      }
      return law;
    };
    usual = heads_after(0, 0.5);
    std::vector<double> labour;
    double mean = 0;
    for (int j = 0; j <= coins; ++j) {
      mean += usual[j] * labour.emplace_back(std::exp(deviation * (2 * j - coins) / std::sqrt(coins)));
      std::ranges::copy(heads_after(j, (1 + persistence) / 2), std::back_inserter(chain));
    }
    for (int state = 0; state < states(); ++state) {
      held.push_back(assets[state / labour_states]);
      worked.push_back(labour[state % labour_states] / mean);
    }
  }

  int states() const { return labour_states * points; }
  gmfg::Interval actions() const { return {0, max_assets}; }
  double state_coordinate(int state) const { return feature(state); }
  double initial(int state) const { return usual[state % labour_states] / points; }
  double feature(int state) const { return held[state]; }

  Prices prices(gmfg::Neighbourhood near) const {
    const double capital = std::max(near.layer(1)[0], 1e-9),
                 output = productivity * std::pow(capital, capital_share);
    return {capital_share * output / capital - depreciation, (1 - capital_share) * output};
  }
  double interest(int /*state*/, const Prices& now) const { return now.interest; }
  double wage(int /*state*/, const Prices& now) const { return now.wage; }

  double consumption(int state, double saved, const Prices& now) const {
    return (1 + now.interest) * feature(state) + now.wage * worked[state] - saved;
  }
  gmfg::Interval affordable(int state, const Prices& now) const {
    return {0, (1 - 1e-9) * consumption(state, 0, now)};
  }
  double reward(int state, double saved, const Prices& now) const {
    return gmfg::log(consumption(state, saved, now));
  }

  void transition(int state, double saved, gmfg::Successors next) const {
    const int count = labour_states;
    const double* row = &chain[static_cast<size_t>(state % count) * count];
    assets.spread(saved, 0, [&](int point, double share) {
      for (int j = 0; j < count; ++j) next.add(count * point + j, share * row[j]);
    });
  }
};
GMFG_EXPORT(Households)
