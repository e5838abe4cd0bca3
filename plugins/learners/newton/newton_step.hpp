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

// Where a method of such steps stands.
struct NewtonPoint {
  Candidate candidate;     // p, with Z
  gmfg::Numbers answered;  // z

  NewtonPoint() = default;
  explicit NewtonPoint(const gmfg::Sizes& sizes) : candidate(sizes), answered(sizes.neighbourhood_size()) {}
  void state(gmfg::Archive& archive) {
    archive(candidate.policy, candidate.population, candidate.neighbourhood, answered);
  }
};

class NewtonStep {
 public:
  struct Setting {
    LinearSolver* solver = nullptr;
    double inertia, barrier;
    double restart;  // of a stationary population
    size_t most_products;
    bool seek_stable;   // never step towards an equilibrium from which the dynamics run away
    bool may_factor;    // with factors, a solve no longer shows such an equilibrium
    bool only_correct;  // leave out the drift, and only bring Z to z
    // With a temperature the step heads for the soft equilibrium around this prior.
    double temperature = 0;
    gmfg::FieldView log_prior{};
  };
  struct Outcome {
    size_t products;
    bool solved;
    double shift;   // the factor by which `seek_stable` raised the inertia
    double length;  // the share of the step for which the linear model should hold
    double regret;  // before the step, in z
  };

  Coordinates coordinates;

  void start(const gmfg::Host& host, const gmfg::Run& run) {
    host_ = host;
    coordinates.start(run);
    room_.resize(run.sizes().workers);
    weight_ = drift_ = gmfg::Field(run.sizes().policy());
    values_ = gmfg::Field(run.sizes().population());
    for (auto* vector : {&step_, &change_, &stretch_in_, &shrink_out_})
      vector->resize(run.sizes().neighbourhood_size());
  }
  void state(gmfg::Archive& archive) { coordinates.state(archive); }

  // `change` receives dp.
  Outcome find(const gmfg::Run& run, NewtonPoint& point, const Setting& setting,
               gmfg::FieldSpan<double> change) {
    const Chunks chunks(host_, run, step_.size());
    setting.solver->begin_iteration();
    const double regret = linearise(run, point, setting);
    const double share = set_right_side(run, chunks, point, setting);
    const Gmres::Outcome solve =
        solve_for_step(run, chunks, setting, {share, setting.most_products, setting.seek_stable}, change);
    constexpr double near_enough = 1.5;
    return {solve.products, solve.residual <= near_enough * share, solve.shift,
            step_length(run, point.candidate, change), regret};
  }

  // After a step, the change that brings Z back to z, under the same linearisation. The point at which the
  // step was found must still be as it was.
  void find_correction(const gmfg::Run& run, const NewtonPoint& moved, Setting setting,
                       gmfg::FieldSpan<double> change) {
    const Chunks chunks(host_, run, step_.size());
    setting.only_correct = true;
    std::ranges::fill(drift_, 0);
    const double share = set_right_side(run, chunks, moved, setting);
    solve_for_step(run, chunks, setting, {share / 3, setting.most_products, false}, change);
  }
  const gmfg::Numbers& change_of_answered() const { return step_; }

  // Moves p and z by a share of the step that was found, and lets the population follow.
  void take(const gmfg::Run& run, gmfg::FieldView change, gmfg::Input dz, double length, double restart,
            NewtonPoint& point) const {
    const Chunks chunks(host_, run, step_.size());
    Candidate& own = point.candidate;
    run.for_tiles([&](const gmfg::Place& at) {
      host_.vectorised(
          [&] { policy_step::take(change.tile(at.block, at.time), length, tile(own.policy, at)); });
    });
    coordinates.move(chunks, length, dz.data(), point.answered.data());
    own.follow(run, point.answered, restart);
    coordinates.keep_near(chunks, own.neighbourhood.data(), point.answered.data());
  }

 private:
  static gmfg::Tile<double> tile(gmfg::Field& field, const gmfg::Place& at) {
    return field.tile(at.block, at.time);
  }

  // Sets the weights and the drift, and returns the regret.
  double linearise(const gmfg::Run& run, NewtonPoint& point, const Setting& setting) {
    auto& [candidate, answered] = point;
    const bool is_soft = setting.temperature > 0;
    Regret regret(host_, run.sizes());
    const auto prepare = [&, &own = candidate](const gmfg::Place& at, policy_step::In q) {
      const gmfg::Tile<double> policy = tile(own.policy, at), drift = tile(drift_, at);
      if (run.has_illegal_actions()) host_.vectorised([&] { policy_step::drop_illegal(q, policy); });
      regret.add(at, q, own);
      host_.vectorised([&] {
        if (is_soft)
          q = policy_step::net_of_entropy(q, policy, setting.log_prior.tile(at.block, at.time),
                                          setting.temperature, room_[at.worker]);
        policy_step::prepare(q, policy, setting.inertia + setting.temperature, setting.barrier,
                             tile(weight_, at), drift);
      });
    };
    run.oracle().backward({answered,
                           is_soft ? gmfg::FieldView() : candidate.policy.view(),
                           setting.temperature,
                           setting.log_prior,
                           {},
                           values_},
                          prepare);
    if (setting.only_correct) std::ranges::fill(drift_, 0);
    run.oracle().linearise({answered, candidate.policy, values_, candidate.population, setting.restart});
    return regret.total();
  }

  // Returns the share of it that the solve may leave. What it leaves is the next Z - z, which should fall.
  double set_right_side(const gmfg::Run& run, const Chunks& chunks, const NewtonPoint& point,
                        const Setting& setting) {
    const auto& [candidate, answered] = point;
    const bool drifts = !setting.only_correct;
    constexpr double contraction = 0.3;
    constexpr double loosest = 0.1;
    const double tightest = setting.temperature > 0 ? 1e-5 : 1e-3;  // further digits are lost to curvature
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
  Gmres::Outcome solve_for_step(const gmfg::Run& run, const Chunks& chunks, const Setting& setting,
                                const Gmres::Request& request, gmfg::FieldSpan<double> change) {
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
    const Gmres::Outcome solve =
        setting.solver->solve(chunks,
                              {gmres_, setting.may_factor ? run.equations() : std::nullopt, stretch_in_,
                               shrink_out_, multiply, factor},
                              request, step_);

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
  double step_length(const gmfg::Run& run, Candidate& candidate, gmfg::FieldView change) {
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

  Gmres gmres_;
  std::vector<gmfg::Numbers> room_;  // for each worker
  gmfg::Field weight_, drift_, values_;
  gmfg::Numbers step_, change_;            // dz, in coordinates and as it is
  gmfg::Numbers stretch_in_, shrink_out_;  // from the coordinates to z, and from Z to its coordinates
};
