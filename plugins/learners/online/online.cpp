// An oracle-free learner that needs no tuning. Each iteration samples a batch of trajectories in the
// estimated neighbourhood, and updates Q from the last step to the first. All estimates are means that
// favour recent batches, and the temperature falls in proportion to the gaps between actions, so the scale
// of the rewards does not matter. The answer is the mean of the policies played.
#include <array>

#include "../parts/legal_actions.hpp"
#include "batch.hpp"
#include "experience.hpp"

class Online {
 public:
  static void describe(gmfg::Schema<Online>& s) {
    s.name("online");
    s.description(
        "The oracle-free learner for cheap samples: learns action values from trajectories, within a "
        "budget.");
    s.parameter("samples", &Online::samples_, "Steps to sample in all, over all classes").between(1, 1e15);
  }

  void setup(const gmfg::Host& host) { host_ = host; }

  gmfg::Needs needs(const gmfg::Sizes& sizes) const {
    const Budget budget = divide(sizes);
    const double batches =
        sizeof(Step) * static_cast<double>(sizes.workers * sizes.block_width) * budget.length *
        (static_cast<double>(budget.pairs) / static_cast<double>(budget.iterations) + 1) * 2;
    return {.optional_policy = true,
            .iterations = budget.iterations,
            .evaluate_every = budget.iterations / 200 + 1,
            .bytes = (4 + Experience::bytes_per_pair / 8) * sizes.policy().bytes() +
                     4 * sizes.population().bytes() + sizes.neighbourhood_bytes() + batches,
            .state_version = 1,
            .heeds_legality = true};
  }

  void start(const gmfg::Run& run) {
    const gmfg::Sizes& sizes = run.sizes();
    budget_ = divide(sizes);
    experience_.start(sizes);
    policy_ = exploring_ = mean_policy_ = gmfg::Field(run.policy());
    population_ = mean_population_ = gmfg::Field(run.population());
    values_ = gmfg::Field(sizes.population());
    terminal_weights_ = gmfg::Field(sizes.law());
    neighbourhood_ = run.neighbourhood();
    advantages_ = gmfg::Field(sizes.policy());
    haste_ = gmfg::Field(gmfg::Layout{sizes.horizon + 1, 1, 1, sizes.classes, sizes.block_width}, 1);
    scales_.assign(sizes.classes, {});
    batches_.resize(sizes.workers);
    changes_ = scores_ = gmfg::TileScratch(sizes);
  }

  void iterate(const gmfg::Run& run, gmfg::Iteration& iteration) {
    const int64_t k = iteration.number, even = budget_.pairs / budget_.iterations;
    const auto pairs =
        static_cast<size_t>(even + (k > budget_.iterations - budget_.pairs % budget_.iterations ? 1 : 0));
    const Round round = plan_round(run.sizes(), k);
    const BatchPlan plan{
        k, pairs, budget_.length, policy_, exploring_, population_, std::array{0.0, 0.7, 0.95}[k % 3]};
    legal_.follow(run, neighbourhood_);
    const double cost = 20.0 * static_cast<double>(pairs * run.sizes().block_width) * budget_.length;
    run.parallel_for(run.sizes().blocks(), cost, [&](size_t worker, size_t block) {
      const gmfg::Place at{worker, run.sizes().block(block), 0};
      batches_[worker].sample(host_, run, at, plan, neighbourhood_);
      learn_population(run, at, round, batches_[worker]);
      learn_policy(run, at, round, batches_[worker]);
    });
    run.neighbourhood(population_, policy_, neighbourhood_);
    iteration.finished = k >= budget_.iterations;
    if (!iteration.watched && !iteration.finished) return;
    run.publish_policy(mean_policy_);
    run.publish_population(mean_population_);
  }

  void state(gmfg::Archive& archive) {
    experience_.state(archive);
    archive(policy_, exploring_, mean_policy_, population_, mean_population_, values_, terminal_weights_,
            advantages_, neighbourhood_, scales_);
  }

  void action_values(const gmfg::Run& /*run*/, gmfg::FieldSpan<double> q) const {
    std::ranges::copy(experience_.q, q.data());
  }

 private:
  static constexpr double explorers_temperature = 0.7;  // in gaps

  // Trajectories come in pairs, one following and one exploring; `pairs` is for one class, over the whole
  // run.
  struct Budget {
    int length;
    int64_t pairs, iterations;
  };
  struct Round {
    int64_t number;
    double q_weight, population_weight, answer_weight;  // of this iteration, in the three means
    double temperature;                                 // as a share of the gaps
    double calm;                                        // the least temperature, in jitters
    double exploration;

    // The answer must still average over a swing, so it takes only a part of the haste.
    double of_answer(double haste) const { return std::min(answer_weight * std::lerp(1.0, haste, 0.4), 1.0); }
  };

  // Means over the agents of a class.
  struct Scale {
    double gap = 0;     // between the best action and a typical one
    double jitter = 0;  // how far the advantages move in an iteration
  };

  // A mean with weights (c + 1) / (c + k) spans about the last 1 / c of the iterations. The population that
  // agents feel follows quickly, since Q averages again; a stationary one changes slowly, as it feeds itself.
  // Explorers deviate from 1 to 8 times in a trajectory, in turn.
  Round plan_round(const gmfg::Sizes& sizes, int64_t k) const {
    const auto weight = [k](double c) { return (c + 1) / (c + static_cast<double>(k)); };
    return {k,
            weight(2),
            weight(sizes.stationary() ? 8 : 200),
            weight(3),
            0.5 / std::pow(k, 0.7),
            0.7 * std::pow(k, 0.25),
            std::min(std::exp2(k % 4) / budget_.length, 1.0)};
  }

  Budget divide(const gmfg::Sizes& sizes) const {
    const int length = trajectory_length(sizes);
    const double per_pair = 2.0 * length * static_cast<double>(sizes.classes);
    const auto pairs = static_cast<int64_t>(static_cast<double>(samples_) / per_pair);
    if (pairs < 1)
      throw gmfg::BadInput("samples", "two trajectories for each class need at least " +
                                          std::to_string(static_cast<int64_t>(per_pair)) + " samples");
    // A batch should outweigh the work on the tables, yet leave a few hundred iterations.
    const auto worthwhile = static_cast<int64_t>(
        std::max<size_t>(16, sizes.states * sizes.actions / (sizes.stationary() ? length : 4)));
    return {length, pairs, pairs / std::clamp<int64_t>(pairs / 300, 1, worthwhile)};
  }

  void learn_population(const gmfg::Run& run, const gmfg::Place& at, const Round& round, const Batch& batch) {
    const gmfg::Sizes& sizes = run.sizes();
    // A fading share of the initial law keeps a stationary population from dying out by chance.
    const double seeded =
        sizes.stationary() ? round.population_weight / static_cast<double>(round.number) : 0;
    const gmfg::Tile<const double> initial = run.initial().tile(at.block, 0);
    const int steps_per_law = sizes.stationary() ? budget_.length : 1;
    for (int first = 0; first < budget_.length; first += steps_per_law) {
      const int time = sizes.stationary() ? 0 : first + 1;
      const gmfg::Tile<double> law = population_.tile(at.block, time),
                               mean = mean_population_.tile(at.block, time);
      const double share = (round.population_weight - seeded) * static_cast<double>(law.width) /
                           static_cast<double>(batch.followers_at_step(0).size()) / steps_per_law;
      for (size_t i = 0; i < law.size(); ++i)
        law[i] = (1 - round.population_weight) * law[i] + seeded * initial[i];
      for (int taken = first; taken < first + steps_per_law; ++taken) {
        for_lanes(batch.followers_at_step(taken), law.width,
                  [&](const Step& step, size_t lane) { law(step.next_state, lane) += share; });
      }
      if (!sizes.stationary()) set_haste(law, mean, 2 / share, haste_.tile(at.block, time));
      const double* haste = haste_.tile(at.block, time).data;
      for (size_t i = 0; i < law.size(); ++i)
        mean[i] += round.of_answer(haste[i % law.width]) * (law[i] - mean[i]);
    }
  }

  // Where the population differs from its mean by more than the chance of so many agents explains, older
  // steps were taken in another game. The means then forget them sooner, or else they could swing for ever.
  static void set_haste(gmfg::Tile<const double> law, gmfg::Tile<const double> mean, double agents,
                        gmfg::Tile<double> haste) {
    constexpr double clear_move = 20, most_haste = 10;  // at that chi-square for each state, half of the most
    for (size_t lane = 0; lane < law.width; ++lane) {
      double chi_square = 0, occupied = 0;
      for (size_t i = lane; i < law.size(); i += law.width) {
        const double usual = (law[i] + mean[i]) / 2;
        chi_square += std::pow(agents * (law[i] - mean[i]), 2) / (agents * usual + 1);
        occupied += std::min(agents * usual, 1.0);
      }
      const double square = std::pow(chi_square / std::max(occupied - 1, 1.0) / clear_move, 2);
      haste[lane] = 1 + (most_haste - 1) * square / (1 + square);
    }
  }

  void learn_policy(const gmfg::Run& run, gmfg::Place at, const Round& round, const Batch& batch) {
    const gmfg::Sizes& sizes = run.sizes();
    if (sizes.stationary()) {
      absorb(run, at, round, batch.steps(), values_.tile(at.block, 0));
      for (int pass = 0; pass < 5; ++pass) {
        improve(run, at, round);
        experience_.follow(at, changes_[at], sizes.discount);
      }
    } else {
      at.time = sizes.horizon;
      learn_terminal(at, round, batch);
      while (at.time-- > 0) {
        experience_.follow(at, changes_[at], sizes.discount);
        absorb(run, at, round, batch.at_step(at.time), values_.tile(at.block, at.time + 1));
        improve(run, at, round);
      }
    }
    constexpr double jitter_weight = 0.1;
    std::vector<Scale> fresh(at.block.width);
    for (at.time = 0; at.time < sizes.steps(); ++at.time) conclude(at, round, fresh);
    for (size_t lane = 0; lane < fresh.size(); ++lane) {
      Scale& scale = scales_[at.block.first + lane];
      scale = {fresh[lane].gap / sizes.steps(),
               std::lerp(scale.jitter, fresh[lane].jitter / sizes.steps(), jitter_weight)};
    }
  }

  void learn_terminal(const gmfg::Place& at, const Round& round, const Batch& batch) {
    const gmfg::Tile<double> values = values_.tile(at.block, at.time),
                             weights = terminal_weights_.tile(at.block, 0), changes = changes_[at];
    for (double& weight : weights) weight *= 1 - round.q_weight;
    std::ranges::copy(values, changes.data);
    const double* reward = batch.terminal_rewards().data();
    for_lanes(batch.at_step(at.time - 1), values.width, [&](const Step& step, size_t lane) {
      double& value = values(step.next_state, lane);
      value += (*reward++ - value) / ++weights(step.next_state, lane);
    });
    for (size_t column = 0; column < values.size(); ++column)
      changes[column] = values[column] - changes[column];
  }

  void absorb(const gmfg::Run& run, const gmfg::Place& at, const Round& round, std::span<const Step> steps,
              gmfg::Tile<const double> later) {
    const gmfg::Tile<double> q = experience_.q.tile(at.block, at.time);
    experience_.fade(at, round.q_weight, haste_.tile(at.block, at.time));
    for_lanes(steps, q.width, [&, discount = run.sizes().discount](const Step& step, size_t lane) {
      experience_.add(&q(step.state, step.action, lane) - experience_.q.data(), step.next_state,
                      step.reward + discount * later(step.next_state, lane));
    });
  }

  // The policy from Q, and its state values; leaves their changes in changes_. An action never tried counts
  // as the worst one tried.
  void improve(const gmfg::Run& run, const gmfg::Place& at, const Round& round) {
    const gmfg::Tile<double> q = experience_.q.tile(at.block, at.time),
                             weights = experience_.weights.tile(at.block, at.time);
    const gmfg::Tile<double> policy = policy_.tile(at.block, at.time),
                             values = values_.tile(at.block, at.time), scores = scores_[at],
                             changes = changes_[at];
    const size_t columns = q.columns();
    const auto legal = legal_.in(at);
    for (size_t column = 0; column < columns; ++column) {
      double worst = HUGE_VAL;
      for (size_t i = column; i < q.size(); i += columns)
        worst = weights[i] > 0 && legal(i) ? std::min(worst, q[i]) : worst;
      // Where all actions tie, the gaps vanish, and a policy that jumped with every change would bias Q.
      const Scale& scale = scales_[at.block.first + column % q.width];
      const double temperature = std::max(round.temperature * scale.gap, round.calm * scale.jitter);
      const double sharpness = temperature > 0 ? 1 / temperature : 0;
      for (size_t i = column; i < q.size(); i += columns) {
        if (weights[i] == 0) q[i] = worst < HUGE_VAL ? worst : 0;
        scores[i] = legal(i) ? (q[i] - q[column]) * sharpness : gmfg::illegal;
      }
    }
    if (run.has_policy_operator()) {
      run.apply_policy(round.number, legal_.marked(at, q), policy);
    } else {
      host_.softmax(q.actions, columns, scores.data, 1, policy.data);
    }
    for (size_t column = 0; column < columns; ++column) {
      double value = 0;
      for (size_t i = column; i < q.size(); i += columns) value += policy[i] * q[i];
      changes[column] = value - std::exchange(values[column], value);
    }
  }

  // Renews the mean policy and the explorers' policy, and adds this time's part to the scales. Explorers
  // favour the actions that are nearly the best, since errors there change the policy.
  void conclude(const gmfg::Place& at, const Round& round, std::span<Scale> scales) {
    const gmfg::Tile<double> q = experience_.q.tile(at.block, at.time),
                             weights = experience_.weights.tile(at.block, at.time),
                             policy = policy_.tile(at.block, at.time);
    const gmfg::Tile<double> mean = mean_policy_.tile(at.block, at.time),
                             exploring = exploring_.tile(at.block, at.time),
                             advantages = advantages_.tile(at.block, at.time),
                             mass = population_.tile(at.block, at.time), soft = scores_[at];
    const size_t columns = q.columns();
    const auto legal = legal_.in(at);
    for (size_t column = 0; column < columns; ++column) {
      const size_t lane = column % q.width;
      double best = -HUGE_VAL, choices = 0, novelty = 0;
      for (size_t i = column; i < q.size(); i += columns) {
        exploring[i] = 0;
        if (!legal(i)) continue;
        best = std::max(best, q[i]);
        ++choices;
        novelty += exploring[i] = 1 / (weights[i] + 0.1);
      }
      const double gap = scales_[at.block.first + lane].gap, sharpness = gap > 0 ? 1 / gap : 0;
      const double answer_weight = round.of_answer(haste_.tile(at.block, at.time)[lane]);
      for (size_t i = column; i < q.size(); i += columns) {
        const double advantage = legal(i) ? q[i] - best : 0;
        mean[i] += answer_weight * (policy[i] - mean[i]);
        scales[lane].gap -= mass[column] * advantage / choices;
        scales[lane].jitter +=
            mass[column] * mean[i] * std::abs(advantage - std::exchange(advantages[i], advantage));
        soft[i] = legal(i) ? advantage * sharpness : gmfg::illegal;
        exploring[i] *= round.exploration / novelty;
      }
    }
    host_.softmax(q.actions, columns, soft.data, explorers_temperature, soft.data);
    for (size_t i = 0; i < q.size(); ++i) exploring[i] += (1 - round.exploration) * soft[i];
  }

  int64_t samples_ = 10'000'000;

  gmfg::Host host_;
  Budget budget_{};
  Experience experience_;
  LegalActions legal_;
  gmfg::Field policy_, exploring_, mean_policy_, population_, mean_population_, values_, terminal_weights_;
  gmfg::Field advantages_;  // as they were after the last iteration
  gmfg::Field haste_;       // for each time and class, a factor on the weight of this iteration
  gmfg::Numbers neighbourhood_;
  std::vector<Scale> scales_;   // of each class
  std::vector<Batch> batches_;  // for each worker
  gmfg::TileScratch changes_, scores_;
};
GMFG_EXPORT(Online)
