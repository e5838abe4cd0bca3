#include "estimate/brackets.hpp"

namespace gmfg::core {
namespace {

constexpr size_t half = folds / 2;

}  // namespace

void FoldMeans::add(const FoldMeans& more) {
  high_gain += more.high_gain;
  for (size_t fold = 0; fold < folds; ++fold) {
    values[fold] += more.values[fold];
    low_gains[fold] += more.low_gains[fold];
    high_gains[fold] += more.high_gains[fold];
  }
}

Brackets::Brackets(size_t columns) : of_all_{Numbers(columns), std::vector<size_t>(columns)} {
  of_halves_.fill(of_all_);
  for (auto* values : {&own_, &low_, &high_}) values->fill(of_all_.values);
}

void Brackets::start_from(const ByFold<SampledTile>& terminal) {
  for (size_t fold = 0; fold < folds; ++fold) {
    const Numbers& rewards = own_[fold] = low_[fold] = high_[fold] = terminal[fold].rewards();
    kernels().add_multiple(rewards.data(), 1.0 / folds, rewards.size(), of_all_.values.data());
    kernels().add_multiple(rewards.data(), 1.0 / half, rewards.size(), of_halves_[fold / half].values.data());
  }
}

void Brackets::respond(std::span<const SampledTile> tiles, double discount, Response& response) {
  sum_.assign(tiles[0].rewards().size(), 0);
  for (const SampledTile& tile : tiles) {
    tile.action_values(response.values, discount, q_);
    kernels().add_multiple(q_.data(), 1 / static_cast<double>(tiles.size()), q_.size(), sum_.data());
  }
  const size_t columns = response.values.size();
  for (size_t column = 0; column < columns; ++column) {
    size_t best = column;
    for (size_t entry = column; entry < sum_.size(); entry += columns)
      best = sum_[entry] > sum_[best] ? entry : best;
    response.choices[column] = best;
    response.values[column] = sum_[best];
  }
}

void Brackets::follow(const SampledTile& tile, const Response& response, double discount, Numbers& values) {
  tile.action_values(values, discount, q_);
  for (size_t column = 0; column < values.size(); ++column) values[column] = q_[response.choices[column]];
}

void Brackets::step_back(const ByFold<SampledTile>& tiles, Tile<const double> policy, double discount) {
  respond(tiles, discount, of_all_);
  respond(std::span(tiles).first(half), discount, of_halves_[0]);
  respond(std::span(tiles).last(half), discount, of_halves_[1]);
  for (size_t fold = 0; fold < folds; ++fold) {
    follow(tiles[fold], of_all_, discount, high_[fold]);
    follow(tiles[fold], of_halves_[1 - fold / half], discount, low_[fold]);
    tiles[fold].action_values(own_[fold], discount, q_);
    kernels().average(policy.actions, policy.columns(), q_.data(), policy.data, own_[fold].data());
  }
}

FoldMeans Brackets::means(Tile<const double> law, const double* weights) const {
  const auto mean = [&](const Numbers& values) {
    double sum = 0;
    for (size_t column = 0; column < law.size(); ++column)
      sum += weights[column] * law[column] * values[column];
    return sum;
  };
  FoldMeans found{.high_gain = mean(of_all_.values)};
  for (size_t fold = 0; fold < folds; ++fold) {
    const double value = found.values[fold] = mean(own_[fold]);
    found.low_gains[fold] = mean(low_[fold]) - value;
    found.high_gains[fold] = mean(high_[fold]) - value;
    found.high_gain -= value / folds;
  }
  return found;
}

}  // namespace gmfg::core
