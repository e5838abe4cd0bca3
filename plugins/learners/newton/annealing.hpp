// For a finite horizon on which the continuation does not settle: Newton steps that stay close to the soft
// equilibrium of a falling temperature. For the exploitability that it adds, an entropy stabilises far more
// than a barrier does, so the places where the game is unstable come up one at a time.
//
// A line search keeps the distance from that equilibrium small. Where the path of equilibria turns back, an
// inertia carries the steps over to another branch. If they get lost all the same, they are heated again
// under a random prior, which has another path.
#pragma once

#include "newton_step.hpp"

class Annealing {
 public:
  // It would add too much to the memory of a larger problem, which is too slow for it in any case.
  static bool suits(const gmfg::Sizes& sizes) { return !sizes.stationary() && sizes.policy().bytes() <= 5e7; }

  // The steps must outlive it.
  void start(const gmfg::Host& host, const gmfg::Sizes& sizes, NewtonStep& steps) {
    host_ = host;
    steps_ = &steps;
    point_ = NewtonPoint(sizes);
    log_prior_ = gmfg::Field(sizes.policy());
    values_ = gmfg::Field(sizes.population());
  }
  void state(gmfg::Archive& archive) {
    archive(now_, log_prior_);
    solver_.state(archive);
    point_.state(archive);
  }

  double work() const { return solver_.work(); }
  // On its first way down, and with no trouble at this temperature.
  bool descends() const { return now_.attempts <= 1 && now_.forced == 0 && now_.steps < most_steps / 3; }
  bool has_given_up() const { return now_.fruitless >= most_fruitless; }
  double least_error() const { return now_.least; }

  // It strays far from any equilibrium, so a fault of the game only ends the attempt. An interruption is met
  // again by the next service.
  void advance(const gmfg::Run& run, Incumbent& incumbent, Candidate& room) {
    try {
      take_step(run, incumbent, room);
    } catch (const std::runtime_error&) {
      now_.temperature = 0;
      now_.attempts += now_.attempts % 2;
    }
  }

 private:
  static constexpr double close = 0.01, far = 0.1;  // distances
  static constexpr double coldest = 1e-13;          // of the gain in a step
  static constexpr int64_t most_steps = 15, most_forced = 2, most_fruitless = 12;
  static constexpr size_t longest_solve = 300;

  struct Position {
    double temperature = 0;
    double inertia = 0;   // as a multiple of the temperature
    double distance = 0;  // the regularised exploitability of a step, likewise
    int64_t steps = 0;    // at this temperature
    int64_t forced = 0;   // coolings in a row that began far from the equilibrium
    int64_t attempts = 0, fruitless = 0;
    double least = HUGE_VAL, least_before = HUGE_VAL;  // errors, the second before this attempt
  };

  void take_step(const gmfg::Run& run, Incumbent& incumbent, Candidate& room) {
    const double unit = incumbent.step_gain(run.sizes());
    if (now_.temperature < coldest * unit || now_.forced > most_forced) heat(run, incumbent);
    // Without it the coldest solves would lose all their digits.
    const double least_inertia = 1e-3 * std::sqrt(now_.temperature * unit);
    const NewtonStep::Setting setting{
        .solver = &solver_,
        .inertia = least_inertia + now_.inertia * (now_.temperature + least_inertia),
        .barrier = close / 10 * now_.temperature / static_cast<double>(run.sizes().actions),
        .restart = 0,
        .most_products = std::min(Gmres::most_products(run.sizes()), longest_solve),
        .seek_stable = false,
        .may_factor = true,
        .only_correct = false,
        .temperature = now_.temperature,
        .log_prior = log_prior_};
    NewtonPoint before = point_;
    const NewtonStep::Outcome step = steps_->find(run, before, setting, room.policy);
    const double length = search_line(run, before, setting, room.policy, step.length);
    run.log({"annealing", step.regret, length, step.products, now_.temperature});
    const double error = point_.candidate.exploitability(run);
    incumbent.offer(run, point_.candidate, error);
    now_.least = std::min(now_.least, error);

    if (length <= 0.3) now_.inertia = std::max(3 * now_.inertia, 0.5);
    if (length == 1) now_.inertia /= 2;
    if (now_.distance > close && ++now_.steps < most_steps) return;
    now_.forced = now_.distance > far ? now_.forced + 1 : 0;
    set_temperature(run, now_.temperature / 2);
  }

  void set_temperature(const gmfg::Run& run, double temperature) {
    now_.temperature = temperature;
    now_.distance = distance(run);
    now_.steps = 0;
  }

  // In turn from the top, and by a factor that keeps the rough shape of the answer.
  void heat(const gmfg::Run& run, const Incumbent& incumbent) {
    constexpr double spread_of_prior = 3, reheating = 300;
    const double hottest = 4 * incumbent.step_gain(run.sizes());
    const bool afresh = now_.attempts % 2 == 0;
    gmfg::Random random(static_cast<uint64_t>(now_.attempts));
    if (now_.attempts++ > 0)
      std::ranges::generate(log_prior_, [&] { return spread_of_prior * random.uniform(); });
    now_.fruitless = now_.least < now_.least_before / 2 ? 0 : now_.fruitless + 1;
    now_.least_before = now_.least;
    now_.forced = 0;
    now_.inertia = 1;
    if (afresh) {
      Candidate& own = point_.candidate;
      run.oracle().backward({run.neighbourhood(), {}, 1e3 * incumbent.gain, log_prior_, own.policy});
      own.follow(run);
      point_.answered = own.neighbourhood;
    }
    set_temperature(run, afresh ? hottest : std::min(reheating * now_.temperature, hottest));
  }

  // Returns the length that it took. The distance may rise on the way to another branch, but not by much.
  double search_line(const gmfg::Run& run, const NewtonPoint& before, const NewtonStep::Setting& setting,
                     gmfg::FieldView change, double length) {
    constexpr int most_tries = 3;
    constexpr double greatest_inertia = 30;  // a step under it is too short to refuse
    const double limit = now_.inertia > greatest_inertia ? HUGE_VAL : 2 * std::max(now_.distance, close);
    const gmfg::Numbers dz = steps_->change_of_answered();
    for (int tries = 0; tries < most_tries; ++tries, length /= 3) {
      point_ = before;
      steps_->take(run, change, dz, length, 0, point_);
      if (const double found = correct(run, setting); found <= limit) return now_.distance = found, length;
    }
    point_ = before;
    return 0;
  }

  // A step leaves Z off z by its square, and at a low temperature that would hide its progress. So these
  // second-order corrections come before it is judged. Returns the distance.
  double correct(const gmfg::Run& run, const NewtonStep::Setting& setting) {
    constexpr int most_corrections = 2;
    double found = distance(run);
    for (int corrections = 0; corrections < most_corrections && found > close; ++corrections) {
      gmfg::Field change(run.sizes().policy());
      NewtonPoint uncorrected = point_;
      steps_->find_correction(run, point_, setting, change);
      steps_->take(run, change, steps_->change_of_answered(), 1, 0, point_);
      const double before = std::exchange(found, distance(run));
      if (!(found < before)) return point_ = std::move(uncorrected), before;
      if (found > before / 2) break;
    }
    return found;
  }

  // The mean over the population of KL(policy | the soft best response), in its own neighbourhood.
  double distance(const gmfg::Run& run) {
    const gmfg::Sizes& sizes = run.sizes();
    const Candidate& own = point_.candidate;
    const double temperature = now_.temperature;
    std::vector<double> blocks(sizes.blocks());
    const auto add = [&](const gmfg::Place& at, gmfg::Tile<const double> q) {
      const auto tile = [&](gmfg::FieldView field) { return field.tile(at.block, at.time).data; };
      host_.vectorised([&, policy = tile(own.policy), prior = tile(log_prior_), mass = tile(own.population),
                        value = tile(values_)] {
        for (size_t row = 0; row < q.size(); row += q.columns()) {
          blocks[at.block.index] += sum_of<double>(q.columns(), [=](size_t column) {
            const size_t i = row + column;
            const double ratio = gmfg::log(std::max(policy[i], policy_step::least)) - prior[i];
            return (q[i] > gmfg::illegal ? mass[column] : 0) * policy[i] *
                   (value[column] - q[i] + temperature * ratio);
          });
        }
      });
    };
    run.oracle().backward({own.neighbourhood, {}, temperature, log_prior_, {}, values_}, add);
    return std::accumulate(blocks.begin(), blocks.end(), 0.0) /
           (static_cast<double>(sizes.classes) * sizes.steps() * temperature);
  }

  gmfg::Host host_;
  NewtonStep* steps_ = nullptr;
  Position now_;
  LinearSolver solver_;
  NewtonPoint point_;
  gmfg::Field log_prior_, values_;
};
