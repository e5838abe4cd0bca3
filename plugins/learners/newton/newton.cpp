// The default learner. This file only chooses between its methods:
//
//   best_responses.hpp   opens a finite game, and is all that an easy one needs
//   continuation.hpp     Newton steps, which do most of the work
//   closed_loop.hpp      relieves them for a while where they stall
//   annealing.hpp        works beside both from then on
//   soft_path.hpp        finds a soft equilibrium, and opens a large stationary game with few features
//   proximal_newton.hpp  takes the place of them all where the actions are continuous
#include "annealing.hpp"
#include "best_responses.hpp"
#include "closed_loop.hpp"
#include "continuation.hpp"
#include "gain.hpp"
#include "proximal_newton.hpp"
#include "soft_path.hpp"

class Newton {
 public:
  static void describe(gmfg::Schema<Newton>& s) {
    s.name("newton");
    s.description(
        "The default: Newton steps on linearised sweeps, with fallbacks. It needs the model, and no tuning.");
  }

  void setup(const gmfg::Host& host) { host_ = host; }

  gmfg::Needs needs(const gmfg::Sizes& sizes) const {
    const double vectors = static_cast<double>(Gmres::most_products(sizes)) / 2 + 12,
                 of_annealing = Annealing::suits(sizes) ? 5 : 0;
    return {.model = true,
            .iterations = 5000,
            .bytes = (4 + of_annealing) * sizes.policy().bytes() +
                     (5 + of_annealing) * sizes.population().bytes() + vectors * sizes.neighbourhood_bytes(),
            .linearises = true,
            .state_version = 2,
            .heeds_legality = true,
            .solves_equations = true,
            .takes_entropy = true};
  }

  void start(const gmfg::Run& run) {
    const std::optional<gmfg::Equations> equations = run.equations();
    if (equations && equations->continuous()) return proximal_.emplace().start(run.sizes());
    is_soft_ = equations && equations->own_damping() > 0;
    if (is_soft_ || opens_with_path(run)) path_.start(host_, run);
    if (is_soft_) return;
    room_ = Candidate(run.sizes());
    responses_.start(host_, run.sizes());
    run_.emplace(run);
    later_methods_started_ = annealing_started_ = false;
  }

  void iterate(const gmfg::Run& run, gmfg::Iteration& iteration) {
    if (proximal_)
      return static_cast<void>(iteration.finished = proximal_->iterate(host_, run, *run.equations()));
    if (is_soft_) return static_cast<void>(iteration.finished = soften(run));
    if (now_.method == Method::none) choose_first(run);
    iteration.finished = is_exact();  // a step from there would have no scale
    if (iteration.finished) return;
    switch (now_.method) {
      case Method::responses: respond(run); break;
      case Method::path: follow_path(run); break;
      default: take_turn(run);
    }
    iteration.finished = is_exact() || (now_.fruitless >= most_fruitless && !anneals());
  }

  void state(gmfg::Archive& archive) {
    if (proximal_) return proximal_->state(archive);
    if (is_soft_) return path_.state(archive);
    archive(now_, incumbent_);
    if (now_.method == Method::path) path_.state(archive);
    if (now_.method == Method::responses) responses_.state(archive);
    if (now_.method <= Method::path) return;
    start_later_methods();
    steps_.state(archive);
    continuation_.state(archive);
    closed_loop_.state(archive);
    archive(turns_);
    if (turns_.have_begun == 0) return;
    start_annealing();
    annealing_.state(archive);
  }

  void action_values(const gmfg::Run& run, gmfg::FieldSpan<double> q) const {
    run.oracle().action_values({run.neighbourhood()}, q);
  }

 private:
  static constexpr double rounding = 1e-16;    // of the gain: no answer can be shown to be better
  static constexpr double clear_progress = 3;  // a method that divides the error by this is worth following
  static constexpr int most_idle_responses = 3;
  // Newton steps have stalled if this many do not halve their error. Each stall adds half as many.
  static constexpr int first_patience = 30;
  // Stalls in a row, none with the best error halved since the last.
  static constexpr int most_fruitless = 6;
  static constexpr double far = 1e-5;  // of the gain: an answer this bad is worth a start with the other aim

  enum class Method : int64_t { none, responses, path, continuation, closed_loop };
  struct Position {
    Method method = Method::none;
    int64_t idle = 0;             // iterations since the method made progress
    double milestone = HUGE_VAL;  // its error then
    int64_t stalls = 0, fruitless = 0;
    double best_at_stall = HUGE_VAL;
  };

  // The work of the two methods that take turns, in products.
  struct Turns {
    int64_t have_begun = 0;
    double of_continuation = 0, of_annealing = 0;
    // The best error when the continuation last took an answer from another method.
    double taken_up = HUGE_VAL;
  };

  // An easy game never needs their memory, and filling it would take as long as solving the game.
  void start_later_methods() {
    if (std::exchange(later_methods_started_, true)) return;
    steps_.start(host_, *run_);
    continuation_.start(run_->sizes(), steps_);
    closed_loop_.start(host_, run_->sizes());
  }
  void start_annealing() {
    if (!std::exchange(annealing_started_, true)) annealing_.start(host_, run_->sizes(), steps_);
  }

  bool is_exact() const { return incumbent_.best <= rounding * incumbent_.gain; }

  void switch_to(Method method) {
    now_.method = method;
    now_.idle = 0;
    now_.milestone = HUGE_VAL;
  }

  // Returns whether the path has ended.
  bool soften(const gmfg::Run& run) {
    constexpr double warm = 2;
    if (path_.advance(run, run.warm() ? 0 : warm)) run.equations().value().publish();
    return !path_.goes_on();
  }

  // The barrier of the Newton steps keeps all actions in use, which makes the chain dense. A cold soft
  // response leaves it sparse, and with few unknowns its root is found from afar.
  static bool opens_with_path(const gmfg::Run& run) {
    constexpr size_t many_states = 300, few_unknowns = 8;
    return run.equations() && !run.warm() && run.sizes().stationary() && run.sizes().states > many_states &&
           run.sizes().neighbourhood_size() <= few_unknowns;
  }

  void follow_path(const gmfg::Run& run) {
    constexpr double cold = 1e-5;
    if (path_.advance(run, cold)) {
      run.equations().value().response(room_.policy, room_.population);
      std::ranges::copy(path_.caused(), room_.neighbourhood.data());
      gmfg::Field settled(run.sizes().population());
      gmfg::Numbers unused(room_.neighbourhood.size());
      run.oracle().forward({room_.policy, settled, unused, room_.neighbourhood});
      incumbent_.offer(
          run, room_,
          room_.exploitability(run) + path_.scale() * largest_difference(room_.population, settled));
    }
    if (path_.goes_on()) return;
    room_ = Candidate(run.sizes());
    incumbent_.gain = first_incumbent(run, room_).gain;
    leave_opening(run);
  }

  // Pure responses would end a stationary epidemic for good, and would waste a warm start, unless
  // that came from them and is nearly right.
  void choose_first(const gmfg::Run& run) {
    if (opens_with_path(run)) return switch_to(Method::path);
    incumbent_ = first_incumbent(run, room_);
    const auto suits_responses = [&] {
      constexpr double none = 1e-50, of_barrier = 1e-3;  // probabilities
      return incumbent_.best <= Continuation::good * incumbent_.gain &&
             std::ranges::min(run.policy()) <= none && std::ranges::none_of(run.policy(), [](double share) {
               return share > none && share < of_barrier;
             });
    };
    if (run.sizes().stationary() || (run.warm() && !suits_responses())) return leave_opening(run);
    responses_.begin(room_.neighbourhood);
    switch_to(Method::responses);
  }

  void respond(const gmfg::Run& run) {
    const double before = incumbent_.best;
    responses_.advance(run, incumbent_, room_);
    now_.idle = incumbent_.best <= before / clear_progress ? 0 : now_.idle + 1;
    if (now_.idle >= most_idle_responses) leave_opening(run);
  }

  void leave_opening(const gmfg::Run& run) {
    const gmfg::Numbers published = run.neighbourhood();
    incumbent_.gain = gain_without_penalties(host_, run, published, incumbent_, room_);
    start_later_methods();
    continuation_.begin(run, published, incumbent_, room_);
    switch_to(Method::continuation);
  }

  bool anneals() const {
    constexpr double noise = 1e-13;  // of the gain
    return turns_.have_begun != 0 && !annealing_.has_given_up() && incumbent_.best > noise * incumbent_.gain;
  }

  // Nothing shows in advance which method will arrive. So both work. Annealing does more while it descends
  // steadily, and otherwise less while it is behind.
  void take_turn(const gmfg::Run& run) {
    constexpr double handicap = 3;
    constexpr int64_t patience_if_unstable = 20;
    // Where the game reads log z, nearly empty states swing, and annealing seldom arrives first.
    const bool is_troubled =
        steps_.coordinates.logarithmic()
            ? now_.fruitless > 1
            : now_.stalls > 0 || (continuation_.has_met_instability() && now_.idle >= patience_if_unstable);
    if (is_troubled && Annealing::suits(run.sizes())) {
      start_annealing();
      turns_.have_begun = 1;
    }
    constexpr double passes_of_step = 6;  // with the derivatives
    const double pass = run.equations() ? run.equations()->pass_cost() : 2;
    const auto work = [&] {
      return continuation_.work() + annealing_.work() + pass * static_cast<double>(closed_loop_.passes());
    };
    const double before = work() - passes_of_step * pass;
    const bool keeps_up = anneals() && annealing_.least_error() <= clear_progress * incumbent_.best;
    if (anneals() && (now_.fruitless >= most_fruitless || turns_.of_annealing <= turns_.of_continuation)) {
      annealing_.advance(run, incumbent_, room_);
      turns_.of_annealing += (work() - before) * (annealing_.descends() ? 1 / handicap
                                                  : keeps_up            ? 1
                                                                        : handicap);
    } else {
      now_.method == Method::closed_loop ? close_loop(run) : step(run);
      turns_.of_continuation += work() - before;
    }
  }

  void take_up(const gmfg::Run& run, gmfg::FieldView policy, gmfg::Input neighbourhood, double error) {
    turns_.taken_up = incumbent_.best;
    continuation_.take_up(run, policy, neighbourhood, error, incumbent_, room_);
    switch_to(Method::continuation);
  }

  void step(const gmfg::Run& run) {
    constexpr double far_ahead = 30;
    if (anneals() && now_.idle > 0 &&
        incumbent_.best < std::min(continuation_.least_error() / far_ahead, turns_.taken_up / 2))
      take_up(run, run.policy(), run.neighbourhood(), incumbent_.best);
    continuation_.advance(run, incumbent_, room_);
    if (continuation_.take_up_slow_chain(run, incumbent_, room_)) {
      now_ = {.method = Method::continuation};
    } else if (continuation_.least_error() < now_.milestone / 2) {
      now_.milestone = continuation_.least_error();
      now_.idle = 0;
    } else if (++now_.idle >= first_patience + now_.stalls * first_patience / 2) {
      leave_stall(run);
    }
  }

  // The closed loop swings wildly in a game that reads log z, a stationary game has no time to close it in,
  // and a planner's tolls are not known until it has run.
  void leave_stall(const gmfg::Run& run) {
    ++now_.stalls;
    now_.fruitless = incumbent_.best < now_.best_at_stall / 2 ? 0 : now_.fruitless + 1;
    now_.best_at_stall = incumbent_.best;
    now_.idle = 0;
    continuation_.allow_longer_solves();
    if (!run.sizes().stationary() && !steps_.coordinates.logarithmic() && !steps_.coordinates.has_prices()) {
      closed_loop_.begin(run);
      now_.method = Method::closed_loop;
    } else if (now_.fruitless == most_fruitless / 2 && incumbent_.best > far * incumbent_.gain) {
      continuation_.start_over(run, incumbent_, room_);
      switch_to(Method::continuation);
    }
  }

  void close_loop(const gmfg::Run& run) {
    closed_loop_.advance(run, incumbent_, room_);
    if (!closed_loop_.ended()) return;
    now_.method = Method::continuation;
    if (closed_loop_.least_error() < continuation_.least_error() / clear_progress)
      take_up(run, closed_loop_.best().policy, closed_loop_.best().neighbourhood, closed_loop_.least_error());
  }

  gmfg::Host host_;
  std::optional<gmfg::Run> run_;
  bool is_soft_ = false, later_methods_started_ = false, annealing_started_ = false;
  Position now_;
  Turns turns_;
  Incumbent incumbent_;
  Candidate room_;  // which the methods share; it holds nothing between iterations
  BestResponses responses_;
  NewtonStep steps_;
  Continuation continuation_;
  ClosedLoop closed_loop_;
  Annealing annealing_;
  SoftPath path_;
  std::optional<ProximalNewton> proximal_;
};
GMFG_EXPORT(Newton)
