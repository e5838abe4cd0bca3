// The policies by which the samples are drawn, and the neighbourhoods beside the answer's in which they are.
#pragma once

#include "../parts/legal_actions.hpp"
#include "fitted_game.hpp"

class Explorer {
 public:
  void start(const gmfg::Host& host, const gmfg::Sizes& sizes) {
    host_ = host;
    policy_ = bonuses_ = gmfg::Field(sizes.policy());
    population_ = gmfg::Field(sizes.population());
  }

  // Comes before `following` and `seeking`.
  void enter(const gmfg::Run& run, gmfg::Input neighbourhood) {
    neighbourhood_ = neighbourhood;
    legal_.follow(run, neighbourhood);
  }

  // The answer, with about two random actions in a trajectory.
  gmfg::FieldView following(const gmfg::Run& run) {
    const double straying = std::min(2.0 / trajectory_length(run.sizes()), 0.5);
    run.for_tiles([&](const gmfg::Place& at) {
      const gmfg::Tile<const double> answer = run.policy().tile(at.block, at.time);
      const auto legal = legal_.in(at);
      fill(at, [&](size_t entry) {
        return legal(entry) ? (1 - straying) * answer[entry] + straying / static_cast<double>(answer.actions)
                            : 0;
      });
    });
    return policy_;
  }

  // A soft best response, in the fitted game, to a reward for the pairs whose estimate is poor.
  gmfg::FieldView seeking(const gmfg::Run& run, const FittedGame& game, gmfg::FieldView visits) {
    constexpr double softness = 0.2;  // of the span of a state's action values
    set_bonuses(run, game, visits);
    run.imagine(Quest{game, bonuses_}, [&](const gmfg::Run& quest) {
      quest.oracle().backward({neighbourhood_}, [&](const gmfg::Place& at, gmfg::Tile<const double> q) {
        const gmfg::Tile<double> scores = policy_.tile(at.block, at.time);
        for (size_t column = 0; column < q.columns(); ++column) {
          double least = HUGE_VAL, greatest = 0;
          for (size_t i = column; i < q.size(); i += q.columns()) {
            if (q[i] != gmfg::illegal) least = std::min(least, q[i]);
            greatest = std::max(greatest, q[i]);
          }
          for (size_t i = column; i < q.size(); i += q.columns())
            scores[i] =
                q[i] == gmfg::illegal ? q[i] : (q[i] - greatest) / (greatest - least + 1e-9 * greatest);
        }
        host_.softmax(q.actions, q.columns(), scores.data, softness, scores.data);
      });
    });
    return policy_;
  }

  // The neighbourhood of a population in which some agents have left the answer for a random policy. Samples
  // in it show how the game depends on the neighbourhood, even if the answer has settled.
  gmfg::Numbers stirred(const gmfg::Run& run, const FittedGame& game, gmfg::Input settled, int64_t stream) {
    constexpr double strayed = 0.3;
    uint64_t key = 0;
    run.random_keys(stream, {0, 0, 1}, &key);
    run.for_tiles([&](const gmfg::Place& at) {
      const size_t width = at.block.width, states = run.sizes().states;
      // Each action has a weight for all states, so that the choices of states and classes do not cancel.
      const auto weight = [&](uint64_t stream_of, size_t index) {
        return gmfg::to_uniform(gmfg::random_bits(gmfg::random_bits(key, stream_of), index)) + 0.01;
      };
      fill(at, [&](size_t entry) {
        return weight(0, entry / width / states) * weight(at.time + 1, entry / width);
      });
    });
    gmfg::Numbers mixed(settled.size());
    run.imagine(game, [&](const gmfg::Run& fitted) {
      fitted.oracle().forward(
          {policy_, population_, mixed, settled, run.sizes().stationary() ? 1 - run.sizes().discount : 0});
    });
    for (size_t i = 0; i < mixed.size(); ++i) mixed[i] = std::lerp(settled[i], mixed[i], strayed);
    return mixed;
  }

 private:
  // The fitted moves, with the bonuses as rewards.
  struct Quest {
    const FittedGame& game;
    gmfg::FieldView bonuses;

    gmfg::Declarations declarations() const { return {0, game.declarations().transition_ignores}; }
    void rewards(const gmfg::Lanes& lanes, size_t state, size_t action, gmfg::Output out) const {
      for (size_t lane = 0; lane < out.size(); ++lane)
        out[lane] = bonuses.of_class(lanes.time(), lanes.label_class(lane))(state, action, 0);
    }
    void transitions(const gmfg::Lanes& lanes, size_t state, size_t action, gmfg::LaneSuccessors next) const {
      game.transitions(lanes, state, action, next);
    }
  };

  // A tile of the policy in proportion to weight(entry).
  template <class Weight>
  void fill(const gmfg::Place& at, const Weight& weight) {
    const gmfg::Tile<double> tile = policy_.tile(at.block, at.time);
    for (size_t column = 0; column < tile.columns(); ++column) {
      double sum = 0;
      for (size_t i = column; i < tile.size(); i += tile.columns()) sum += tile[i] = weight(i);
      for (size_t i = column; i < tile.size(); i += tile.columns()) tile[i] /= sum;
    }
  }

  // What one more sample takes off the standard error of a pair with n samples: about noise / n^1.5, where
  // the noise gets 1 / sqrt(n) added for being an estimate itself. A whole batch follows this bonus, so n is
  // taken to have grown already by a fifth of the usual count.
  static double bonus(double noise, double count, double usual_count) {
    const double scarcity = (usual_count + 1) / (count + usual_count / 5 + 1);
    return (noise + 1 / std::sqrt(count + 1)) * scarcity * std::sqrt(scarcity);
  }

  void set_bonuses(const gmfg::Run& run, const FittedGame& game, gmfg::FieldView visits) {
    constexpr double doubt =
        0.2;  // the weight of a single time and class, while the data say that they agree
    const gmfg::Sizes& sizes = run.sizes();
    std::vector<double> pooled(sizes.actions * sizes.states);
    for (int time = 0; time < sizes.steps(); ++time) {
      for (size_t block = 0; block < sizes.blocks(); ++block) {
        const gmfg::Tile<const double> tile = visits.tile(sizes.block(block), time);
        for (size_t pair = 0; pair < pooled.size(); ++pair)
          pooled[pair] +=
              std::accumulate(&tile[pair * tile.width], &tile[pair * tile.width] + tile.width, 0.0);
      }
    }
    const double total = std::accumulate(pooled.begin(), pooled.end(), 0.0);
    for (size_t pair = 0; pair < pooled.size(); ++pair)
      pooled[pair] = bonus(game.noise(pair), pooled[pair], total / static_cast<double>(pooled.size()));
    run.for_tiles([&, usual = total / static_cast<double>(visits.size())](const gmfg::Place& at) {
      const gmfg::Tile<const double> seen = visits.tile(at.block, at.time);
      const gmfg::Tile<double> out = bonuses_.tile(at.block, at.time);
      for (size_t pair = 0, i = 0; pair < pooled.size(); ++pair) {
        const double noise = game.noise(pair), weight = game.is_pooled(pair) ? doubt : 1;
        for (size_t lane = 0; lane < seen.width; ++lane, ++i)
          out[i] = pooled[pair] + weight * bonus(noise, seen[i], usual);
      }
    });
  }

  gmfg::Host host_;
  gmfg::Input neighbourhood_;
  LegalActions legal_;
  gmfg::Field policy_, bonuses_, population_;  // none holds anything between iterations
};
