// The Euclidean projection of Q / temperature onto the simplex (Martins and Astudillo, 2016). Unlike
// softmax, it gives poor actions exactly zero.
#include <gmfg/gmfg.hpp>

struct Sparsemax {
  double temperature = 0.1;

  static void describe(gmfg::Schema<Sparsemax>& s) {
    s.name("sparsemax");
    s.description("The projection of Q / temperature onto the simplex; poor actions get exactly zero.");
    s.parameter("temperature", &Sparsemax::temperature, "Actions this far below the best get nothing")
        .above(0);
  }

  // Michelot's method: raise the threshold until the actions above it stop changing.
  void apply(gmfg::Row<const double> q, gmfg::Row<double> probabilities) const {
    const double top = q[q.best()];
    for (int action = 0; action < q.size(); ++action) probabilities[action] = (q[action] - top) / temperature;
    double threshold = -1;
    for (double last = -2; threshold > last;) {
      last = threshold;
      double sum = 0, count = 0;
      for (int action = 0; action < q.size(); ++action) {
        if (probabilities[action] <= threshold) continue;
        sum += probabilities[action];
        ++count;
      }
      threshold = (sum - 1) / count;
    }
    for (int action = 0; action < q.size(); ++action)
      probabilities[action] = std::max(probabilities[action] - threshold, 0.0);
  }
};
GMFG_EXPORT(Sparsemax)
