// Follows the roots of the host's equations from a high temperature down, by pseudo-arclength continuation
// (Allgower and Georg, 1990). They are the quantal response equilibria of McKelvey and Palfrey (1995), whose
// path leads to an equilibrium of almost any game, though it may turn back on the way.
//
// A point is the neighbourhood, in its coordinates, and the logarithm of the temperature.
#pragma once

#include "coordinates.hpp"
#include "linear_solver.hpp"

class SoftPath {
 public:
  void start(const gmfg::Host& host, const gmfg::Run& run) {
    host_ = host;
    coordinates_.start(run);
    for (auto* vector : {&point_, &coldest_point_, &way_, &caused_, &gap_, &stretch_, &shrink_, &room_})
      vector->assign(run.sizes().neighbourhood_size(), 0);
  }
  void state(gmfg::Archive& archive) {
    coordinates_.state(archive);
    solver_.state(archive);
    archive(now_, point_, coldest_point_, way_, gap_);
  }

  // False once it is at its end, or lost.
  bool goes_on() const { return now_.status != Status::ended; }
  double scale() const { return scale_; }  // of the rewards
  // That of the last root's response.
  gmfg::Input caused() const { return caused_; }

  // Returns whether it has found another root, at which the equations then stand. The first is sought at this
  // share of the rewards' scale.
  bool advance(const gmfg::Run& run, double first_temperature) {
    run_ = &run;
    scale_ = equations().start(room_).reward_scale;
    solver_.begin_iteration();
    const bool found = now_.status == Status::unstarted ? find_first_root(first_temperature) : take_step();
    now_.status = found && now_.heat > last_heat() ? Status::on_the_way : Status::ended;
    return found;
  }

 private:
  static constexpr double coldest = 1e-10;  // of the rewards' scale: the response has few digits there
  static constexpr double rounding = 1e-13;
  static constexpr double steep = 0.5;  // the share of the heat in a tangent that is far from any turn

  enum class Status : int64_t { unstarted, on_the_way, ended };
  struct Position {
    Status status = Status::unstarted;
    double heat = 0;         // the logarithm of the temperature
    double way_of_heat = 0;  // with way_, the tangent of the last step
    double length = 1;       // of the next step
    double unit = 0;  // the distance of neighbourhoods that counts as much as 1 of heat, over the temperature
    int64_t orientation = 0;  // the sign of the determinant where the path cools, once it is known
    double least_heat = HUGE_VAL;
    int64_t idle = 0;  // steps since the least heat last fell
  };

  Chunks chunks() const { return {host_, *run_, point_.size()}; }
  gmfg::Equations equations() const { return run_->equations().value(); }
  double relative_temperature(double heat) const { return std::exp(heat) / scale_; }
  double last_heat() const {
    const double own = equations().own_damping();
    return std::log(own > 0 ? own : coldest * scale_);
  }
  double damping_at(double heat) const {
    const double own = equations().own_damping();
    return own > 0 ? own * std::expm1(std::max(heat - last_heat(), 0.0)) : std::exp(heat);
  }
  static double dot(gmfg::Input first, gmfg::Input second) {
    return std::inner_product(first.begin(), first.end(), second.begin(), 0.0);
  }

  // Sets caused_ and gap_, and returns the size of the gap.
  double evaluate(gmfg::Input point, double heat) {
    equations().residual(point, damping_at(heat), caused_);
    for (size_t i = 0; i < point.size(); ++i) caused_[i] += point[i];
    coordinates_.difference(chunks(), caused_.data(), point.data(), gap_.data());
    coordinates_.stretch(chunks(), point.data(), stretch_.data());
    coordinates_.stretch(chunks(), caused_.data(), shrink_.data());
    for (double& factor : shrink_) factor = 1 / factor;
    return chunks().norm(gap_.data());
  }
  // A fault of the game at a trial only shortens the step.
  double try_to_evaluate(gmfg::Input point, double heat) {
    try {
      fault_ = nullptr;
      return evaluate(point, heat);
    } catch (const std::runtime_error&) {
      fault_ = std::current_exception();
      return HUGE_VAL;
    }
  }
  // How the gap changes with the heat. The equations are left next to the point, and gap_ as it was.
  gmfg::Numbers slope_in_heat(gmfg::Input point, double heat) {
    const double step = std::clamp(std::sqrt(1e-14 / relative_temperature(heat)), 1e-6, 1e-2);
    gmfg::Numbers slope = gap_;
    evaluate(point, heat + step);
    gap_.swap(slope);
    for (size_t i = 0; i < slope.size(); ++i) slope[i] = (slope[i] - gap_[i]) / step;
    return slope;
  }

  LinearSolver::System system() {
    return {gmres_,
            equations(),
            stretch_,
            shrink_,
            [this](gmfg::Input vector, gmfg::Output out) {
              for (size_t i = 0; i < out.size(); ++i) room_[i] = stretch_[i] * vector[i];
              equations().product(room_, out);
              for (size_t i = 0; i < out.size(); ++i) out[i] = -shrink_[i] * (out[i] + room_[i]);
            },
            [this](gmfg::Input diagonal) { return equations().factor(diagonal); }};
  }
  size_t solve(double share, gmfg::Output vector) {
    return solver_.solve(chunks(), system(), {share, Gmres::most_products(run_->sizes()), false}, vector)
        .products;
  }

  struct Point {
    gmfg::Numbers neighbourhood;
    double heat;
  };
  struct Correction {
    gmfg::Numbers change;
    double rise = 0;
    size_t products = 0;
  };

  // Newton's step at the same heat; or, given the unit of the tangent, square to that.
  Correction correction_at(const Point& point, double share, double unit) {
    constexpr double tight = 1e-4;  // near a turn, two long solutions all but cancel
    Correction step{gap_};
    if (unit == 0) return step.products = solve(share, step.change), step;
    gmfg::Numbers slope = slope_in_heat(point.neighbourhood, point.heat);
    step.products = solve(tight, step.change);
    step.products += solve(tight, slope);
    step.rise = -dot(way_, step.change) / (dot(way_, slope) + unit * unit * now_.way_of_heat);
    for (size_t i = 0; i < slope.size(); ++i) step.change[i] += step.rise * slope[i];
    return step;
  }

  // Moves the point, and updates its gap, if some part of the step makes that fall. Returns the part, or 0.
  double search_line(const Correction& step, int most_halvings, Point& point, double& gap) {
    for (int halvings = 0; halvings <= most_halvings; ++halvings) {
      const double length = std::ldexp(1.0, -halvings);
      if (!(std::abs(length * step.rise) < 1)) continue;
      Point trial{point.neighbourhood, point.heat + length * step.rise};
      coordinates_.move(chunks(), length, step.change.data(), trial.neighbourhood.data());
      const double next = try_to_evaluate(trial.neighbourhood, trial.heat);
      if (!(next <= (1 - length / 10) * gap)) continue;
      point = std::move(trial);
      gap = next;
      return length;
    }
    return 0;
  }

  // Newton's method, from a point to the path. Returns its number of steps, if the gap has come down to
  // `enough` or to what rounding leaves, which grows as the temperature falls.
  std::optional<int> correct(Point& point, double enough, bool is_patient, double unit = 0) {
    constexpr double loosest_solve = 0.05, tightest_solve = 1e-4;
    const int most_steps = is_patient ? 20 : 7, most_halvings = is_patient ? 6 : 2;
    const double floor = rounding * std::sqrt(static_cast<double>(point_.size())),
                 noise = floor / std::min(relative_temperature(point.heat), 1.0);
    enough = std::max(enough, floor);
    double gap = try_to_evaluate(point.neighbourhood, point.heat), share = loosest_solve;
    int steps = 0;
    for (; std::isfinite(gap) && gap > enough && steps < most_steps; ++steps) {
      const double before = gap;
      const Correction step = correction_at(point, std::max(share, 0.3 * enough / gap), unit);
      const double length = search_line(step, before <= noise ? 0 : most_halvings, point, gap);
      run_->log({"corrector", before, length, step.products, damping_at(point.heat)});
      if (length == 0 && before > noise) return {};
      if (length == 0) evaluate(point.neighbourhood, point.heat);
      if (before <= noise && gap > before / 2) return steps;
      share = std::clamp(gap / before * gap / before, tightest_solve, loosest_solve);
    }
    return gap <= enough ? std::optional(steps) : std::nullopt;
  }

  // If every trial has failed, the fault is the user's to see. An interruption ends up here too.
  bool give_up() const {
    if (fault_) std::rethrow_exception(fault_);
    return false;
  }

  double near_a_root(double heat) const { return 1e-3 * std::min(relative_temperature(heat), 1.0); }
  // Begins a new piece of the path, if there is a root near this point.
  bool take_up(Point& point) {
    if (!correct(point, point.heat > last_heat() ? near_a_root(point.heat) : 0, true)) return false;
    coldest_point_ = point_ = std::move(point.neighbourhood);
    now_ = {.heat = point.heat, .least_heat = point.heat};
    std::ranges::fill(way_, 0);
    return true;
  }

  // At this temperature, or at as much higher a one as it takes.
  bool find_first_root(double temperature) {
    constexpr int most_tries = 12;
    constexpr double heating = 2;
    const gmfg::Numbers first = room_;
    coordinates_.fit(*run_, first);
    double heat = std::max(std::log(std::max(temperature, coldest) * scale_), last_heat());
    for (int tries = 0; tries < most_tries; ++tries, heat += heating) {
      if (Point point{first, heat}; take_up(point)) return true;
    }
    return give_up();
  }

  // Sets the tangent, as a unit vector that goes on the same way. Returns the distance that counts as 1 of
  // heat, which follows the path slowly, so that both parts of the tangent are alike except at a turn.
  double find_tangent() {
    constexpr double least_unit = 1e-2, most_change = 2, share = 1e-3;
    gmfg::Numbers slope = slope_in_heat(point_, now_.heat);
    const int sign = solver_.prefers_factors() ? solver_.factor(system()) : 0;
    const size_t products = solve(share, slope);
    const double size = chunks().norm(slope.data()), temperature = relative_temperature(now_.heat),
                 wanted = std::max(size / temperature, least_unit);
    now_.unit =
        now_.unit == 0 ? wanted : std::clamp(wanted, now_.unit / most_change, now_.unit * most_change);
    const double unit = now_.unit * temperature;
    const bool may_have_turned = std::abs(now_.way_of_heat) <= steep;
    const bool warms = sign * now_.orientation != 0
                           ? sign != now_.orientation
                           : now_.way_of_heat + (may_have_turned ? dot(way_, slope) / (unit * unit) : 0) > 0;
    if (sign != 0) now_.orientation = warms ? -sign : sign;
    now_.way_of_heat = (warms ? 1 : -1) / std::hypot(size / unit, 1);
    for (size_t i = 0; i < slope.size(); ++i) way_[i] = now_.way_of_heat * slope[i];
    run_->log({warms ? "predictor, turned back" : "predictor", chunks().norm(gap_.data()), now_.length,
               products, damping_at(now_.heat)});
    return unit;
  }

  bool take_step() {
    constexpr double longest = 5, shortest = 1e-3, shortening = 2.5;
    constexpr double near_enough = 0.02, usual_steps = 3.5;
    constexpr int64_t most_idle = 200;
    constexpr double most_warming = 3;  // a path that has warmed by more is being followed back to its start
    if (now_.idle > most_idle || now_.heat > now_.least_heat + most_warming) return start_again();
    const double unit = find_tangent();
    for (; now_.length >= shortest; now_.length /= shortening) {
      const bool ends = now_.heat + now_.length * now_.way_of_heat <= last_heat();
      Point point{point_, ends ? last_heat() : now_.heat + now_.length * now_.way_of_heat};
      if (ends) now_.length = (last_heat() - now_.heat) / now_.way_of_heat;
      // The path is nearer to a line in the temperature than in its logarithm.
      const double change = std::expm1(point.heat - now_.heat);
      coordinates_.move(chunks(), change / now_.way_of_heat, way_.data(), point.neighbourhood.data());
      std::optional<int> steps = 0;
      if (!ends)
        steps = correct(point, near_enough * unit * (1 + change) * std::min(now_.length, 1.0), false,
                        std::abs(now_.way_of_heat) > steep ? 0 : unit);
      if (steps && point.heat <= last_heat()) {
        point.heat = last_heat();
        steps = correct(point, 0, true);
      }
      if (!steps) continue;
      point_ = std::move(point.neighbourhood);
      now_.heat = point.heat;
      now_.length = std::min(now_.length * std::exp2((usual_steps - std::max(*steps, 1)) / 2), longest);
      now_.idle = now_.heat < now_.least_heat ? 0 : now_.idle + 1;
      if (now_.idle == 0) now_.least_heat = now_.heat, coldest_point_ = point_;
      return true;
    }
    return start_again();
  }

  // Pseudo-transient continuation: implicit steps that move the neighbourhood towards the one which it
  // causes. The gap may rise on the way, so this gets past kinks and turns. Returns whether it came near a
  // root.
  bool relax(Point& point, double enough) {
    constexpr int most_steps = 300;
    constexpr double share = 0.03, most_rise = 1.5, caution = 4, boldness = 1.5;
    double gap = try_to_evaluate(point.neighbourhood, point.heat), inertia = 10;
    for (int steps = 0; steps < most_steps && gap > enough && std::isfinite(gap); ++steps) {
      for (double& factor : shrink_) factor /= 1 + inertia;
      gmfg::Numbers change = gap_, trial = point.neighbourhood;
      const size_t products = solve(share, change);
      coordinates_.move(chunks(), 1 / (1 + inertia), change.data(), trial.data());
      const double next = try_to_evaluate(trial, point.heat);
      const bool is_taken = next <= most_rise * gap;
      run_->log({"relaxation", gap, is_taken ? 1 / (1 + inertia) : 0, products, damping_at(point.heat)});
      inertia *= is_taken ? std::min(next / gap, 1.0) / boldness : caution;
      if (is_taken) point.neighbourhood.swap(trial);
      gap = is_taken ? next : evaluate(point.neighbourhood, point.heat);
    }
    return gap <= enough;
  }

  // Where the path is lost, it is sought again further down.
  bool start_again() {
    constexpr int most_tries = 6;
    constexpr double cooling = 0.2;
    for (int tries = 1; tries <= most_tries; ++tries) {
      Point point{coldest_point_, std::max(now_.least_heat - cooling * tries, last_heat())};
      if (relax(point, near_a_root(point.heat)) && take_up(point)) return true;
      if (point.heat == last_heat()) break;
    }
    return give_up();
  }

  gmfg::Host host_;
  Coordinates coordinates_;
  Gmres gmres_;
  LinearSolver solver_;
  Position now_;
  gmfg::Numbers point_, coldest_point_, way_;

  // Of the iteration at hand.
  const gmfg::Run* run_ = nullptr;
  double scale_ = 1;
  std::exception_ptr fault_;  // of the last trial
  gmfg::Numbers caused_, gap_, stretch_, shrink_, room_;
};
