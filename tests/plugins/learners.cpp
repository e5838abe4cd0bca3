// Learners that only try the host.
#include <cstdio>
#include <gmfg/gmfg.hpp>
#include <utility>

class TangentProbe {
 public:
  static void describe(gmfg::Schema<TangentProbe>& s) {
    s.name("tangent_probe");
    s.description("Prints the size and the error of the changes of Q, population and neighbourhood.");
    s.parameter("frozen", &TangentProbe::frozen_, "Whether agents move in a given neighbourhood");
  }

  gmfg::Needs needs(const gmfg::Sizes& /*sizes*/) const { return {.model = true, .linearises = true}; }
  void start(const gmfg::Run& /*run*/) {}
  void state(gmfg::Archive& /*archive*/) {}

  void iterate(const gmfg::Run& run, gmfg::Iteration& /*iteration*/) {
    const gmfg::Sizes& sizes = run.sizes();
    const gmfg::Oracle oracle = run.oracle();
    frozen_ = frozen_ || sizes.stationary();
    // The way from one random policy to another, and from its neighbourhood to the other's.
    const Point from = random_point(run, 1), to = random_point(run, 2);
    const auto passes = [&](double share) {
      const Point moved{between(from.policy, to.policy, share),
                        between(from.neighbourhood, to.neighbourhood, share)};
      return sweep(run, from.policy, moved);
    };
    const Passes at = passes(0), ahead = passes(step), behind = passes(-step);

    Point way = to;
    for (size_t i = 0; i < way.policy.size(); ++i) way.policy[i] -= from.policy[i];
    for (size_t i = 0; i < way.neighbourhood.size(); ++i) way.neighbourhood[i] -= from.neighbourhood[i];
    Passes change(sizes);
    oracle.linearise({from.neighbourhood, from.policy, at.values, at.population, restart});
    oracle.tangent({way.neighbourhood, way.policy, change.induced, frozen_, change.population},
                   [&](const gmfg::Place& place, gmfg::Tile<const double> q) { change.keep(place, q); });
    compare(change.q, ahead.q, behind.q);
    compare(change.population, ahead.population, behind.population);
    compare(change.induced, ahead.induced, behind.induced);
  }

 private:
  static constexpr double step = 1e-5, restart = 0.05;

  struct Point {
    gmfg::Field policy;
    gmfg::Numbers neighbourhood;
  };
  struct Passes {
    gmfg::Field q, values, population;
    gmfg::Numbers induced;

    explicit Passes(const gmfg::Sizes& sizes)
        : q(sizes.policy()),
          values(sizes.population()),
          population(sizes.population()),
          induced(sizes.neighbourhood_size()) {}
    void keep(const gmfg::Place& at, gmfg::Tile<const double> tile) {
      std::ranges::copy(tile, q.tile(at.block, at.time).data);
    }
  };

  template <class Array>
  static Array between(Array from, const Array& to, double share) {
    for (size_t i = 0; i < from.size(); ++i) from[i] += share * (to[i] - from[i]);
    return from;
  }

  static Point random_point(const gmfg::Run& run, uint64_t seed) {
    const gmfg::Sizes& sizes = run.sizes();
    Point point{gmfg::Field(sizes.policy()), gmfg::Numbers(sizes.neighbourhood_size())};
    std::ranges::generate(point.policy,
                          [random = gmfg::Random(seed)]() mutable { return 0.2 + random.uniform(); });
    run.for_tiles([&](const gmfg::Place& at) {
      const gmfg::Tile<double> tile = point.policy.tile(at.block, at.time);
      for (size_t column = 0; column < tile.columns(); ++column) {
        double total = 0;
        for (size_t i = column; i < tile.size(); i += tile.columns()) total += tile[i];
        for (size_t i = column; i < tile.size(); i += tile.columns()) tile[i] /= total;
      }
    });
    gmfg::Field population(sizes.population());
    run.oracle().forward(
        {point.policy, population, point.neighbourhood, {}, sizes.stationary() ? restart : 0});
    return point;
  }

  // Q is that of the policy at the point.
  Passes sweep(const gmfg::Run& run, gmfg::FieldView policy, const Point& moved) const {
    Passes passes(run.sizes());
    run.oracle().backward({.neighbourhood = moved.neighbourhood, .policy = policy, .values = passes.values},
                          [&](const gmfg::Place& at, gmfg::Tile<const double> q) { passes.keep(at, q); });
    run.oracle().forward({moved.policy, passes.population, passes.induced,
                          frozen_ ? moved.neighbourhood : gmfg::Input(),
                          run.sizes().stationary() ? restart : 0});
    return passes;
  }

  static void compare(gmfg::Input change, gmfg::Input ahead, gmfg::Input behind) {
    double size = 0, error = 0;
    for (size_t i = 0; i < change.size(); ++i) {
      const double difference = (ahead[i] - behind[i]) / (2 * step);
      size += std::abs(difference);
      error += std::abs(change[i] - difference);
    }
    std::fprintf(stderr, "compared %g %g\n", size, error);
  }

  bool frozen_ = false;
};

struct Unruly {
  static void describe(gmfg::Schema<Unruly>& s) {
    s.name("unruly");
    s.description("Publishes random tiles ahead of its backward pass, and breaks off every third pass.");
  }

  gmfg::Needs needs(const gmfg::Sizes& /*sizes*/) const { return {.model = true}; }
  void start(const gmfg::Run& /*run*/) {}
  void state(gmfg::Archive& /*archive*/) {}

  void iterate(const gmfg::Run& run, gmfg::Iteration& iteration) const {
    const gmfg::Sizes& sizes = run.sizes();
    std::vector<char> published(sizes.blocks() * sizes.horizon);
    const auto publish = [&](const gmfg::Place& at) {
      const size_t index = at.block.index * sizes.horizon + at.time, columns = sizes.states * at.block.width;
      if (std::exchange(published[index], 1) != 0) return;
      gmfg::Random random(gmfg::random_bits(iteration.number, index));
      gmfg::Numbers tile(sizes.actions * columns);
      for (size_t column = 0; column < columns; ++column)
        tile[random.bits() % sizes.actions * columns + column] = 1;
      run.publish_policy(at, {tile.data(), sizes.actions, sizes.states, at.block.width});
    };
    try {
      run.oracle().backward({run.oracle().induced().neighbourhood},
                            [&](gmfg::Place at, gmfg::Tile<const double> /*q*/) {
                              if (iteration.number % 3 == 0 && at.time == 1)
                                throw std::runtime_error("enough");
                              at.time = sizes.horizon - 1 - at.time;
                              publish(at);
                            });
    } catch (const std::runtime_error&) {
      run.for_tiles(publish);
    }
    run.publish_population(run.oracle().induced().population);
  }
};
struct EquationsProbe {
  double damping = 0;

  static void describe(gmfg::Schema<EquationsProbe>& s) {
    s.name("equations_probe");
    s.description("Prints the size and the error of the products of the equations, and a direct solve.");
    s.parameter("damping", &EquationsProbe::damping, "Of the equations");
  }

  gmfg::Needs needs(const gmfg::Sizes& /*sizes*/) const {
    return {.model = true, .solves_equations = true, .takes_entropy = true};
  }
  void start(const gmfg::Run& /*run*/) {}
  void state(gmfg::Archive& /*archive*/) {}

  void iterate(const gmfg::Run& run, gmfg::Iteration& /*iteration*/) const {
    constexpr double step = 1e-5;
    const gmfg::Equations equations = run.equations().value();
    gmfg::Numbers point(run.sizes().neighbourhood_size());
    gmfg::Numbers way = point, weights = point, change = point, back = point, ahead = point, behind = point;
    equations.start(point);
    gmfg::Random random(1);
    for (size_t i = 0; i < point.size(); ++i)
      way[i] = point[i] * random.normal(), weights[i] = random.normal();
    const auto residual_at = [&](double share, gmfg::Output out) {
      gmfg::Numbers moved = point;
      for (size_t i = 0; i < moved.size(); ++i) moved[i] += share * way[i];
      for (int again = 0; again < 2; ++again) equations.residual(moved, damping, out);
    };
    residual_at(step, ahead);
    residual_at(-step, behind);
    residual_at(0, change);
    equations.product(way, change);
    if (equations.continuous()) equations.transposed_product(weights, back);
    double size = 0, error = 0, forward = 0, reverse = 0;
    for (size_t i = 0; i < point.size(); ++i) {
      size = std::max(size, std::abs(change[i] + way[i]));
      error = std::max(error, std::abs(change[i] - (ahead[i] - behind[i]) / (2 * step)));
      forward += weights[i] * change[i];
      reverse += back[i] * way[i];
    }
    std::fprintf(stderr, "compared %g %g\n", size, error);
    if (equations.continuous())
      std::fprintf(stderr, "compared %g %g\n", std::abs(forward), std::abs(forward - reverse));
    if (std::isfinite(equations.factor_cost())) print_direct_solve(equations, weights, random);
  }

  // The matrix, the right side, the solution and the sign, for a dense solver to check.
  static void print_direct_solve(const gmfg::Equations& equations, const gmfg::Numbers& right,
                                 gmfg::Random& random) {
    const auto print = [](const char* name, gmfg::Input numbers) {
      std::fprintf(stderr, "%s", name);
      for (const double number : numbers) std::fprintf(stderr, " %.17g", number);
      std::fprintf(stderr, "\n");
    };
    gmfg::Numbers diagonal = right, unit(right.size()), found = right;
    for (size_t i = 0; i < unit.size(); ++i) {
      diagonal[i] = 0.5 + random.uniform();
      unit[i] = 1;
      equations.product(unit, found);
      for (size_t row = 0; row < found.size(); ++row)
        found[row] = (diagonal[row] - 1) * unit[row] - found[row];
      print("column", found);
      unit[i] = 0;
    }
    std::fprintf(stderr, "sign %d\n", equations.factor(diagonal));
    equations.solve(right, found);
    print("right", right);
    print("solution", found);
  }
};
GMFG_EXPORT(TangentProbe, Unruly, EquationsProbe)
