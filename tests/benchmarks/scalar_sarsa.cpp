// Algorithm 3 as a plain scalar loop, with `investment` and uniform attachment written in. It draws the
// same random numbers as the `sarsa` plugin does with seed 1, so the two must learn the same Q.
//
// Usage: scalar_sarsa CLASSES TEMPERATURE EPISODES ITERATIONS
#include <chrono>
#include <cmath>
#include <cstdio>
#include <gmfg/random.hpp>
#include <string>
#include <vector>

#include "parallel/streams.hpp"

namespace {

constexpr int horizon = 50, levels = 10;

struct Learner {
  double q[horizon + 1][levels][2] = {}, visits[horizon][levels][2] = {};
  double quality[horizon + 1] = {},
                           near[horizon + 1] = {};  // the sum of the levels reached, and the neighbourhood

  int choose(int time, int level, double temperature, gmfg::Random& random) const {
    const double wait = 1 / (1 + std::exp((q[time][level][1] - q[time][level][0]) / temperature));
    return random.uniform() < wait ? 0 : 1;
  }

  void episode(double temperature, gmfg::Random& random) {
    random.bits();  // the first state, which is always 0
    int level = 0, invest = choose(0, level, temperature, random);
    for (int time = 0; time < horizon; ++time) {
      const double reward = 0.3 * level / (1 + near[time]) - 2 * invest;
      const int next = random.uniform() < 1 - invest * (levels - 1.0 - level) / levels ? level : level + 1;
      const int next_invest = choose(time + 1, next, temperature, random);
      double& entry = q[time][level][invest];
      entry += (reward + q[time + 1][next][next_invest] - entry) / ++visits[time][level][invest];
      quality[time + 1] += next;
      level = next;
      invest = next_invest;
    }
  }
};

void mix(std::vector<Learner>& learners, double episodes) {
  const auto classes = static_cast<double>(learners.size());
  for (int time = 1; time <= horizon; ++time) {
    const auto weight = [&](size_t d) { return 1 - (static_cast<double>(d) + 0.5) / classes; };
    double earlier = 0, later = 0;
    for (size_t d = 0; d < learners.size(); ++d) later += weight(d) * learners[d].quality[time];
    for (size_t d = 0; d < learners.size(); ++d) {
      const double own = learners[d].quality[time];
      earlier += own;
      later -= weight(d) * own;
      learners[d].near[time] = (weight(d) * earlier + later - own * 0.125 / classes) / classes / episodes;
    }
  }
}

}  // namespace

int main(int /*count*/, char** words) {
  std::vector<Learner> learners(std::stoul(words[1]));
  const double temperature = std::stod(words[2]);
  const int episodes = std::stoi(words[3]), iterations = std::stoi(words[4]);
  const auto start = std::chrono::steady_clock::now();
  for (int iteration = 1; iteration <= iterations; ++iteration) {
    for (size_t d = 0; d < learners.size(); ++d) {
      gmfg::Random random(gmfg::core::stream_key(1, 0, iteration, d));
      for (int episode = 0; episode < episodes; ++episode) learners[d].episode(temperature, random);
    }
    mix(learners, 1.0 * episodes * iteration);
  }
  const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  double sum = 0;
  for (const Learner& learner : learners) {
    for (const auto& stage : learner.q) {
      for (const auto& row : stage) sum += row[0] + row[1];
    }
  }
  std::printf("seconds,q_sum\n%.7f,%.17g\n", seconds, sum);
}
