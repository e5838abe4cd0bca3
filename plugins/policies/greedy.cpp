// All probability on the best action.
#include <gmfg/gmfg.hpp>

struct Greedy {
  static void describe(gmfg::Schema<Greedy>& s) {
    s.name("greedy");
    s.description("Always the best action; ties go to the first.");
  }

  void apply(gmfg::Row<const double> q, gmfg::Row<double> probabilities) const {
    const int best = q.best();
    for (int action = 0; action < q.size(); ++action) probabilities[action] = action == best ? 1 : 0;
  }
};
GMFG_EXPORT(Greedy)
