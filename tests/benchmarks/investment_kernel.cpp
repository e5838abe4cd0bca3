// The limit for one fixed_point iteration on `investment` and uniform attachment: no plugins, no checks,
// sizes known at compile time, one class to a SIMD lane, and one backward pass that gives both the last
// policy's exploitability and the next policy. It computes all that a row of history.csv holds.
//
// Usage: investment_kernel CLASSES TEMPERATURE ITERATIONS. Prints one row for each iteration.
#include <xmmintrin.h>

#include <chrono>
#include <cstdio>
#include <gmfg/field.hpp>
#include <string>

namespace {

#if defined(__AVX512F__)
constexpr int lanes = 8;
#elif defined(__AVX__)
constexpr int lanes = 4;  // GCC compares wider vectors than the machine has one number at a time
#else
constexpr int lanes = 2;
#endif
constexpr int horizon = 50, levels = 10;
constexpr double profit = 0.3, cost = 2;
using Lanes = double __attribute__((vector_size(8 * lanes)));
using Bits = uint64_t __attribute__((vector_size(8 * lanes)));

constexpr double success(int level) { return (levels - 1.0 - level) / levels; }

Lanes absolute(Lanes x) { return reinterpret_cast<Lanes>(reinterpret_cast<Bits>(x) << 1U >> 1U); }

double total(Lanes x) {
  double sum = 0;
  for (int lane = 0; lane < lanes; ++lane) sum += x[lane];
  return sum;
}

// For x <= 0.
Lanes exponential(Lanes x) {
  constexpr double shift = 0x1.8p52 + 1023;
  const Lanes shifted = x * 1.4426950408889634 + shift, n = shifted - shift;
  const Lanes r = x - n * 6.93147180369123816490e-01 - n * 1.90821492927058770002e-10;
  Lanes series = r * (1 / 479001600.0);
  for (const double factorial :
       {39916800.0, 3628800.0, 362880.0, 40320.0, 5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0})
    series = (series + 1 / factorial) * r;
  return x < -700 ? Lanes{} : (series + 1) * reinterpret_cast<Lanes>(reinterpret_cast<Bits>(shifted) << 52U);
}

struct Block {
  Lanes policy[horizon][levels][2], population[horizon + 1][levels], feature[horizon + 1];
};

struct Sums {
  Lanes loss{}, best{}, policy_gap{}, population_gap{};
};

void backward(Block& block, const Block& next, double sharpness, Sums& sums) {
  Lanes values[levels + 1] = {};
  for (int time = horizon; time-- > 0;) {
    const Lanes margin = profit / (1 + block.feature[time]);
#pragma GCC unroll 10
    for (int level = 0; level < levels; ++level) {
      const int ahead = horizon - 1 - time;  // memory streams best forwards
      __builtin_prefetch(&next.policy[ahead][level][0], 0, 2);
      if (lanes == 8) __builtin_prefetch(&next.policy[ahead][level][1], 0, 2);
      __builtin_prefetch(&next.population[ahead][level], 0, 2);
      const Lanes lead =
          success(level) * (values[level + 1] - values[level]) - cost;  // of investing over waiting
      const Lanes gain = lead > 0 ? lead : Lanes{};
      Lanes(&policy)[2] = block.policy[time][level];
      sums.loss += block.population[time][level] * (policy[0] * gain + policy[1] * (gain - lead));
      values[level] += margin * static_cast<double>(level) + gain;
      const Lanes odds = exponential(-absolute(lead) * sharpness), likely = 1 / (1 + odds),
                  unlikely = odds * likely;
      const Lanes invest = lead > 0 ? likely : unlikely;
      sums.policy_gap += 2 * absolute(invest - policy[1]);
      policy[0] = lead > 0 ? unlikely : likely;
      policy[1] = invest;
    }
  }
  sums.best += values[0];
}

void forward(Block& block, Sums& sums) {
  for (int time = 0; time < horizon; ++time) {
    Lanes arriving{}, feature{};
    for (int level = 0; level < levels; ++level) {
      const Lanes mass = block.population[time][level],
                  leaving = mass * block.policy[time][level][1] * success(level);
      const Lanes next = mass - leaving + arriving;
      sums.population_gap += absolute(next - block.population[time + 1][level]);
      block.population[time + 1][level] = next;
      feature += next * static_cast<double>(level);
      arriving = leaving;
    }
    block.feature[time + 1] = feature;
  }
}

// Two running sums over the classes, for all times side by side.
void mix(gmfg::Aligned<Block>& blocks) {
  const auto classes = static_cast<double>(blocks.size() * lanes);
  double later[horizon + 1] = {}, earlier[horizon + 1] = {};
  const auto each = [&](const auto& visit) {
    double label = 0.5 / classes;
    for (Block& block : blocks) {
      for (int lane = 0; lane < lanes; ++lane, label += 1 / classes) {
        for (int time = 1; time <= horizon; ++time)
          block.feature[time][lane] = visit(time, 1 - label, block.feature[time][lane]);
      }
    }
  };
  each([&](int time, double weight, double own) {
    later[time] += weight * own;
    return own;
  });
  each([&](int time, double weight, double own) {
    earlier[time] += own;
    later[time] -= weight * own;
    return (weight * earlier[time] + later[time] - own * (0.125 / classes)) * (1 / classes);
  });
}

}  // namespace

int main(int /*count*/, char** words) {
  _mm_setcsr(_mm_getcsr() | 0x8040U);
  const double classes = std::stod(words[1]), sharpness = 1 / std::stod(words[2]);
  gmfg::Aligned<Block> blocks(std::stoul(words[1]) / lanes);
  Sums sums;
  for (Block& block : blocks) {
    std::fill_n(&block.policy[0][0][0], horizon * levels * 2, Lanes{} + 0.5);
    block.population[0][0] += 1;
    forward(block, sums);
  }
  mix(blocks);
  std::printf("seconds,exploitability,value,next_population_gap,next_policy_gap\n");
  const auto start = std::chrono::steady_clock::now();
  for (int iteration = 0; iteration <= std::stoi(words[3]); ++iteration) {
    sums = {};
    for (size_t index = 0; index < blocks.size(); ++index) {
      backward(blocks[index], blocks[(index + 1) % blocks.size()], sharpness, sums);
      forward(blocks[index], sums);
    }
    mix(blocks);
    std::printf("%.7f,%.17g,%.17g,%.17g,%.17g\n",
                std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(),
                total(sums.loss) / classes, total(sums.best - sums.loss) / classes,
                total(sums.population_gap) / classes / (horizon + 1),
                total(sums.policy_gap) / classes / horizon / levels);
  }
}
