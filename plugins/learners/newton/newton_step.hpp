// One step of Newton's method on the policy p and the neighbourhood z that it answers.
//
// Z(p) is the neighbourhood that the policy causes, and an equilibrium has Z = z. With dp from
// policy_step.hpp, the step solves
//
//   dz - Z' weight Q' dz = Z - z + Z' drift
//
// with linear_solver.hpp, in the coordinates of z. Each product is one linearised sweep.
#pragma once

#include "coordinates.hpp"
#include "linear_solver.hpp"
#include "policy_step.hpp"
#include "regret.hpp"

class NewtonStep {
 public:
  struct Setting {
    double inertia, barrier;
    double restart;  // of a stationary population
    size_t most_products;
    bool seek_stable;   // never step towards an equilibrium from which the dynamics run away
    bool only_correct;  // leave out the drift, and only bring Z to z
  };
  struct Outcome {
    size_t products;
    bool solved;
    double shift;   // the factor by which `seek_stable` raised the inertia
    double length;  // the share of the step that was taken
    double regret;  // before the step, in z
  };

  Coordinates coordinates;
  Candidate candidate;     // p, with Z
  gmfg::Numbers answered;  // z

  void start(const gmfg::Host& host, const gmfg::Run& run) {
    host_ = host;
    coordinates.start(run);
    candidate = Candidate(run.sizes());
    weight_ = drift_ = gmfg::Field(run.sizes().policy());
    values_ = gmfg::Field(run.sizes().population());
    for (auto* vector : {&answered, &step_, &change_, &stretch_in_, &shrink_out_})
      vector->resize(run.sizes().neighbourhood_size());
  }
  void state(gmfg::Archive& archive) {
    coordinates.state(archive);
    solver_.state(archive);
    archive(candidate.policy, candidate.population, candidate.neighbourhood, answered);
  }

  // Moves p and z, and leaves it to the caller to let the population follow. `change` is room for dp.
  Outcome take(const gmfg::Run& run, const Setting& setting, gmfg::FieldSpan<double> change) {
    const Chunks chunks(host_, run, answered.size());
    const double regret = linearise(run, setting);
    const double share = set_right_side(run, chunks, !setting.only_correct);
    const Gmres::Outcome solve =
        solve_for_step(run, chunks, {share, setting.most_products, setting.seek_stable}, change);
    const double length = step_length(run, change);
    run.for_tiles([&](const gmfg::Place& at) {
      host_.vectorised(
          [&] { policy_step::take(change.tile(at.block, at.time), length, tile(candidate.policy, at)); });
    });
    coordinates.move(chunks, length, step_.data(), answered.data());
    run.log({"newton", regret, length, solve.products, setting.inertia});
    constexpr double near_enough = 1.5;
    return {solve.products, solve.residual <= near_enough * share, solve.shift, length, regret};
  }

 private:
  static gmfg::Tile<double> tile(gmfg::Field& field, const gmfg::Place& at) {
    return field.tile(at.block, at.time);
  }

  // Sets the weights and the drift, and returns the regret.
  double linearise(const gmfg::Run& run, const Setting& setting) {
    Regret regret(host_, run.sizes());
    run.oracle().backward(
        {.neighbourhood = answered, .policy = candidate.policy, .values = values_},
        [&](const gmfg::Place& at, policy_step::In q) {
          if (run.has_illegal_actions())
            host_.vectorised([&] { policy_step::drop_illegal(q, tile(candidate.policy, at)); });
          regret.add(at, q, candidate);
          host_.vectorised([&] {
            policy_step::prepare(q, tile(candidate.policy, at), setting.inertia, setting.barrier,
                                 tile(weight_, at), tile(drift_, at));
          });
        });
    if (setting.only_correct) std::ranges::fill(drift_, 0);
    run.oracle().linearise({answered, candidate.policy, values_, candidate.population, setting.restart});
    return regret.total();
  }

  // Returns the share of it that the solve may leave. What it leaves is the next Z - z, which should fall.
  double set_right_side(const gmfg::Run& run, const Chunks& chunks, bool drifts) {
    constexpr double contraction = 0.3;
    constexpr double loosest = 0.1, tightest = 1e-3;  // further digits are lost to curvature
    std::ranges::fill(drifts ? change_ : step_, 0);
    if (drifts) run.oracle().tangent({change_, drift_, step_});
    coordinates.difference(chunks, candidate.neighbourhood.data(), answered.data(), change_.data());
    const double gap = chunks.norm(change_.data());

    coordinates.stretch(chunks, answered.data(), stretch_in_.data());
    coordinates.meet(chunks, candidate.neighbourhood.data(), step_.data(), shrink_out_.data());
    coordinates.difference(chunks, shrink_out_.data(), answered.data(), change_.data());
    coordinates.stretch(chunks, shrink_out_.data(), shrink_out_.data());
    chunks.for_numbers(1,
                       [right = step_.data(), gap = change_.data(), shrink = shrink_out_.data()](size_t i) {
                         shrink[i] = 1 / shrink[i];
                         right[i] = gap[i] + shrink[i] * right[i];
                       });
    const double right = chunks.norm(step_.data());
    return gap > 0 && right > 0 ? std::clamp(contraction * gap / right, tightest, loosest) : loosest;
  }

  // Turns the right side into dz, and sets dp.
  Gmres::Outcome solve_for_step(const gmfg::Run& run, const Chunks& chunks, const Gmres::Request& request,
                                gmfg::FieldSpan<double> change) {
    const gmfg::Oracle oracle = run.oracle();
    const auto stretch = [&](const double* vector) {
      chunks.for_numbers(1, [vector, out = change_.data(), stretch = stretch_in_.data()](size_t i) {
        out[i] = stretch[i] * vector[i];
      });
    };
    const auto respond = [&](const gmfg::Place& at, policy_step::In change_of_q) {
      host_.vectorised(
          [&] { policy_step::respond(change_of_q, tile(weight_, at), change.tile(at.block, at.time)); });
    };
    const auto multiply = [&](gmfg::Input vector, gmfg::Output out) {
      stretch(vector.data());
      oracle.tangent({change_, change, out}, respond);
      chunks.for_numbers(1,
                         [out = out.data(), shrink = shrink_out_.data()](size_t i) { out[i] *= -shrink[i]; });
    };
    const auto factor = [&](gmfg::Input diagonal) {
      return run.equations().value().factor(run.sizes(), change, respond, diagonal);
    };
    solver_.begin_iteration();
    const Gmres::Outcome solve =
        solver_.solve(chunks, {run.equations(), stretch_in_, shrink_out_, multiply, factor}, request, step_);

    // A shift of the system is a shorter step of the policy, as if the inertia were that much larger.
    stretch(step_.data());
    oracle.tangent({change_}, [&](const gmfg::Place& at, policy_step::In change_of_q) {
      respond(at, change_of_q);
      host_.vectorised(
          [own = change.tile(at.block, at.time), drift = tile(drift_, at), shrink = 1 / solve.shift] {
            for (size_t i = 0; i < own.size(); ++i) own[i] = (own[i] + drift[i]) * shrink;
          });
    });
    return solve;
  }

  // The longest step in which little of the moved mass is overdrawn, so that the linear model still holds.
  double step_length(const gmfg::Run& run, gmfg::FieldView change) {
    constexpr double most_overdrawn = 0.1, shortening = 0.6, shortest = 1e-3;
    const gmfg::Sizes& sizes = run.sizes();
    std::vector<policy_step::Movement> tiles(sizes.blocks() * sizes.steps());
    double length = 1;
    while (length > shortest) {
      run.for_tiles([&](const gmfg::Place& at) {
        host_.vectorised([&] {
          tiles[at.time * sizes.blocks() + at.block.index] =
              policy_step::movement(tile(candidate.population, at), tile(candidate.policy, at),
                                    change.tile(at.block, at.time), length);
        });
      });
      double excess = 0;
      for (const policy_step::Movement& own : tiles) excess += own.overdrawn - most_overdrawn * own.moved;
      if (excess <= 0) break;
      length *= shortening;
    }
    return length;
  }

  gmfg::Host host_;

  LinearSolver solver_;
  gmfg::Field weight_, drift_, values_;
  gmfg::Numbers step_, change_;            // dz, in coordinates and as it is
  gmfg::Numbers stretch_in_, shrink_out_;  // from the coordinates to z, and from Z to its coordinates
};
