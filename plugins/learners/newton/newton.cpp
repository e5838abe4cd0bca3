// The default learner. It opens with plain best responses for as long as they converge fast. Then it takes
// proximal steps, each solved by Newton's method, and lowers their temperature as fast as they allow. If
// they stall, it anneals a closed loop and returns to them. It publishes only what beats its best answer
// so far, and all its constants are relative to the game's own scale.
#include "closed_loop.hpp"
#include "proximal.hpp"

class Newton {
 public:
  static void describe(gmfg::Schema<Newton>& s) {
    s.name("newton");
    s.description(
        "The default: proximal Newton steps with a safe fallback. It needs the model, and no tuning.");
  }

  void setup(const gmfg::Host& host) { host_ = host; }

  gmfg::Needs needs(const gmfg::Sizes& sizes) const {
    const auto vectors = static_cast<double>(ProximalStep::most_products(sizes) + 12);
    return {.model = true,
            .iterations = 1000,
            .bytes = 2 * sizes.policy().bytes() + 4 * sizes.population().bytes() +
                     vectors * sizes.neighbourhood_bytes()};
  }

  void start(const gmfg::Run& run) {
    candidate_ = Candidate(run.sizes());
    proximal_.start(host_, run);
    closed_loop_.start(host_, run.sizes());
  }

  void iterate(const gmfg::Run& run, gmfg::Iteration& iteration) {
    if (iteration.number == 1) survey(run);
    switch (now_.phase) {
      case Phase::opening: respond(run); break;
      case Phase::proximal: step(run); break;
      case Phase::annealing: anneal(run);
    }
    iteration.finished = now_.best <= 1e-16 || now_.fruitless_attempts >= 4;
  }

  void state(gmfg::Archive& archive) {
    archive(now_);
    proximal_.state(archive);
    closed_loop_.state(archive);
  }

  void action_values(const gmfg::Run& run, gmfg::FieldSpan<double> q) const {
    run.oracle().action_values({run.neighbourhood()}, q);
  }

 private:
  static constexpr double first_temperature = 0.2, first_restart = 0.1, coldest = 1e-10;
  static constexpr double settled_prior = 1e-45, fresh_prior = 1e-5;  // the least weight of an action

  enum class Phase : int64_t { opening, proximal, annealing };

  // Errors are shares of `gain`, and temperatures are shares of `gain` for each step.
  struct Position {
    Phase phase = Phase::opening;
    double gain = 0;  // what a best response gains over the uniform policy
    double temperature = first_temperature, restart = 0;
    double best = HUGE_VAL, milestone = HUGE_VAL, best_before_attempt = HUGE_VAL;
    int64_t idle = 0, attempts = 0, fruitless_attempts = 0;
  };

  double per_step(const gmfg::Sizes& sizes) const {
    return now_.gain * (sizes.stationary() ? 1 - sizes.discount : 1.0 / sizes.horizon);
  }

  // Finds the scale of the game, and how good the start is.
  void survey(const gmfg::Run& run) {
    const gmfg::Oracle oracle = run.oracle();
    const bool stationary = run.sizes().stationary();
    // A stationary population is kept alive by restarts, which fade. So an epidemic that the starting
    // policy would end is still there for the better policies that let it last.
    gmfg::Flow uniform = candidate_.flow();
    uniform.restart = stationary ? first_restart : 0;
    oracle.forward(uniform);
    now_.gain = candidate_.exploitability(run);
    proximal_.set_guess(candidate_.neighbourhood);
    if (run.warm()) return survey_warm_start(run);
    if (now_.gain <= 0) now_.gain = 1;
    if (stationary) {
      now_.restart = first_restart;
      leave_opening(run, candidate_.neighbourhood);
    } else {
      now_.best = 1;
    }
  }

  void survey_warm_start(const gmfg::Run& run) {
    const gmfg::Numbers believed = run.neighbourhood();
    leave_opening(run, believed);
    std::ranges::copy(run.policy(), candidate_.policy.data());
    gmfg::Flow start = candidate_.flow();
    if (run.sizes().stationary()) start.frozen = believed;
    run.oracle().forward(start);
    const double exploitability = candidate_.exploitability(run);
    now_.gain = std::max(now_.gain, exploitability) > 0 ? std::max(now_.gain, exploitability) : 1;
    now_.best = error(run, exploitability, believed);
    return_to_best(run, run.sizes().stationary() ? first_temperature
                                                 : std::clamp(10 * now_.best, 1e-3, first_temperature));
  }

  // The best response to the published policy, with ties shared.
  void respond(const gmfg::Run& run) {
    const gmfg::Oracle oracle = run.oracle();
    oracle.backward({oracle.induced().neighbourhood}, [&](const gmfg::Place& at, gmfg::Tile<const double> q) {
      host_.softmax(q.actions, q.columns(), q.data, 1e-14 * per_step(run.sizes()),
                    candidate_.policy.tile(at.block, at.time).data);
    });
    oracle.forward(candidate_.flow());
    const double before = now_.best;
    offer(run, candidate_.exploitability(run) / now_.gain);
    if (now_.best <= before / 3) return;
    leave_opening(run, proximal_.guess());
    // Where the uniform policy's loss dwarfs all else, as with forbidden actions, it is the wrong scale.
    constexpr double dwarfed = 1e-4;
    if (now_.best >= dwarfed) return;
    now_.gain *= now_.best / dwarfed;
    now_.best = dwarfed;
    return_to_best(run, first_temperature);
  }

  void leave_opening(const gmfg::Run& run, gmfg::Input guess) {
    proximal_.coordinates.fit(run, guess);
    proximal_.set_guess(guess);
    now_.phase = Phase::proximal;
  }

  // A stationary candidate is also off by its restarts, and by the neighbourhood that it moved in.
  double error(const gmfg::Run& run, double exploitability, gmfg::Input moved_in) const {
    if (!run.sizes().stationary()) return exploitability / now_.gain;
    return exploitability / now_.gain + now_.restart +
           largest_difference(moved_in, candidate_.neighbourhood) / proximal_.coordinates.size();
  }

  void offer(const gmfg::Run& run, double candidate_error) {
    if (candidate_error >= now_.best) return;
    now_.best = candidate_error;
    run.publish_policy(candidate_.policy);
    run.publish_population(candidate_.population);
  }

  void return_to_best(const gmfg::Run& run, double temperature) {
    proximal_.set_prior(run, run.policy(), fresh_prior);
    gmfg::Numbers guess = run.neighbourhood();
    if (run.sizes().stationary()) {
      now_.restart = first_restart;
      run.oracle().forward({.policy = run.policy(),
                            .population = candidate_.population,
                            .neighbourhood = guess,
                            .restart = first_restart});
    }
    proximal_.set_guess(guess);
    now_.temperature = temperature;
    now_.phase = Phase::proximal;
    now_.idle = 0;
    now_.milestone = HUGE_VAL;
  }

  void step(const gmfg::Run& run) {
    const double scale = per_step(run.sizes());
    const auto outcome = proximal_.solve(run, {now_.temperature * scale, scale, now_.restart}, candidate_);
    if (outcome.solved) {
      const double reached = error(run, candidate_.exploitability(run), proximal_.answered());
      offer(run, reached);
      proximal_.set_prior(run, candidate_.policy, settled_prior);
      const double cooling = outcome.steps > 4                           ? 1
                             : outcome.steps > 2 || outcome.halvings > 0 ? 1.7
                             : outcome.steps == 2                        ? 3
                                                                         : 10;
      now_.temperature = std::max(now_.temperature / cooling, coldest);
      now_.restart /= 4;
      if (reached < now_.milestone / 2) {
        now_.milestone = reached;
        now_.idle = -1;
      }
    } else {
      now_.temperature *= 3;
    }
    if (++now_.idle >= 8 * (now_.attempts + 1)) try_again(run);
  }

  void try_again(const gmfg::Run& run) {
    now_.fruitless_attempts = now_.best < now_.best_before_attempt / 2 ? 0 : now_.fruitless_attempts + 1;
    now_.best_before_attempt = now_.best;
    ++now_.attempts;
    if (run.sizes().stationary()) return return_to_best(run, std::pow(0.1, now_.attempts % 4));
    closed_loop_.set_guess(run, run.neighbourhood());
    now_.temperature = now_.attempts % 2 == 1 ? 0.01 : 0.1;
    now_.phase = Phase::annealing;
    now_.idle = 0;
  }

  // Each attempt is slower and more damped than the last.
  void anneal(const gmfg::Run& run) {
    const auto care = static_cast<int>(std::min<int64_t>(now_.attempts, 4));
    closed_loop_.relax(run, now_.temperature * per_step(run.sizes()), 0.1 / care, 30 * care, candidate_);
    const double reached = candidate_.exploitability(run) / now_.gain;
    offer(run, reached);
    now_.temperature *= 0.8;
    // A loop that has settled loses no more than its temperature explains.
    now_.idle = reached > 100 * now_.temperature ? now_.idle + 1 : 0;
    if (now_.temperature < coldest || now_.idle > 10)
      return_to_best(run, std::clamp(10 * now_.best, 1e-4, 1.0));
  }

  gmfg::Host host_;
  Position now_;
  Candidate candidate_;
  ProximalStep proximal_;
  ClosedLoop closed_loop_;
};
GMFG_EXPORT(Newton)
