// Probabilities in proportion to exp(Q / temperature).
#include <gmfg/gmfg.hpp>

struct Softmax {
  double temperature = 0.1, decay = 1, min_temperature = 1e-12;
  gmfg::Host host;

  static void describe(gmfg::Schema<Softmax>& s) {
    s.name("softmax");
    s.description("Probabilities in proportion to exp(Q / temperature), optionally annealed.");
    s.parameter("temperature", &Softmax::temperature, "Temperature in the first iteration").above(0);
    s.parameter("decay", &Softmax::decay, "Factor on the temperature in each later iteration")
        .above(0)
        .at_most(1);
    s.parameter("min_temperature", &Softmax::min_temperature, "Where the decay stops").above(0);
  }

  void setup(const gmfg::Host& lent) { host = lent; }

  void apply(gmfg::Columns<const double> q, gmfg::Columns<double> probabilities, int64_t iteration) const {
    const double decayed = decay == 1 ? temperature : temperature * std::pow(decay, iteration - 1);
    const double now = std::max(decayed, std::min(min_temperature, temperature));
    host.softmax(q.actions, q.count, q.data, now, probabilities.data);
  }
};
GMFG_EXPORT(Softmax)
