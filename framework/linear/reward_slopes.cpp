// A feature moves in proportion to its size, which suits a reward such as log z at any z. Where a reward is
// smooth at 0 and z is tiny, that difference drowns in rounding, and a second, coarser one takes its place.
#include "linear/reward_slopes.hpp"

#include <cmath>

namespace gmfg::core {
namespace {

constexpr double rounding = 1e-15;     // of a reward, as a share of it
constexpr double clear_signal = 1e4;   // a difference this many times its rounding is good enough
constexpr double coarse_floor = 1e-2;  // of a feature's range
constexpr double tiny = 1e-3;          // of a feature's range: below it, the coarse difference is taken too

}  // namespace

void rewards_of(const Game& game, const Batch& batch, Numbers& out) {
  const bool terminal = game.is_terminal(batch.time);
  out.resize((terminal ? 1 : game.actions()) * game.states() * batch.count);
  terminal ? game.terminal_rewards(batch, 0, game.shape().states, out.data())
           : game.rewards(batch, out.data());
}

void RewardSlopes::take(const Game& game, const Dependence* dependence, Workspace& room) {
  of_states_.clear();
  of_pairs_.clear();
  base_.clear();
  rewards_of(game, room.stencil.batch(), room.base);
  if (dependence != nullptr) {
    for (const Dependence::Colour& colour : dependence->colours)
      take_colour(game, colour, dependence->of_pairs, room);
    if (dependence->certain || explains_all(game, room)) return;
  }
  base_ = room.base;
}

void RewardSlopes::copy_some_lanes(const RewardSlopes& other, size_t lanes, size_t first, size_t width) {
  of_states_.copy_some_lanes(other.of_states_, lanes, first, width);
  of_pairs_.copy_some_lanes(other.of_pairs_, lanes, first, width);
  base_.resize(other.base_.size() / lanes * width);
  if (asks_the_game())
    copy_lanes(base_.size() / width, width, &other.base_[first], lanes, base_.data(), width);
}

void RewardSlopes::take_colour(const Game& game, const Dependence::Colour& colour, bool of_pairs,
                               Workspace& room) {
  const auto difference = [&](FiniteDifference& stencil, double floor, Numbers& out) {
    for (const Dependence::Reader& reader : colour) stencil.move(reader.feature, 1, floor);
    stencil.evaluate([&] { rewards_of(game, stencil.batch(), out); });
    stencil.reset();
  };
  const bool has_coarse = std::ranges::any_of(
      colour, [&](const auto& reader) { return room.stencil.is_below(reader.feature, tiny); });
  difference(room.stencil, 0, room.fine);
  if (has_coarse) difference(room.coarse_stencil, coarse_floor, room.coarse);
  if (room.fine == room.base && (!has_coarse || room.coarse == room.base)) return;
  for (const Dependence::Reader& reader : colour) {
    for (const int32_t item : reader.items) {
      const Input shared =
          take_item(item, game.states() * (of_pairs ? game.actions() : 1), reader.feature, has_coarse, room);
      if (!shared.empty()) (of_pairs ? of_pairs_ : of_states_).add(item, reader.feature, shared);
    }
  }
}

Input RewardSlopes::take_item(size_t item, size_t items, int32_t feature, bool has_coarse, Workspace& room) {
  const size_t width = room.stencil.batch().count, plane = items * width, actions = room.base.size() / plane;
  const double *base = &room.base[item * width], *fine = &room.fine[item * width];
  const double* fine_inverse = room.stencil.inverse_steps(feature);
  const double* coarse = has_coarse ? &room.coarse[item * width] : fine;
  const double* coarse_inverse = has_coarse ? room.coarse_stencil.inverse_steps(feature) : fine_inverse;
  // The action with the smallest reward has the least rounding, so the others are compared with it.
  size_t model = 0;
  for (size_t action = 1; action < actions; ++action) {
    if (std::abs(base[action * plane]) < std::abs(base[model * plane])) model = action;
  }
  room.slopes.resize(actions * width);
  const auto slopes_of = [&](size_t action) { return Output(room.slopes).subspan(action * width, width); };
  bool shared = true;
  for (size_t turn = 0; turn < actions; ++turn) {
    const size_t action = turn == 0 ? model : turn == model ? 0 : turn;
    const Output slopes = slopes_of(action), modelled = slopes_of(model);
    double disagreement = 0;
    for (size_t lane = 0, at = action * plane; lane < width; ++lane, ++at) {
      const double noise = rounding * std::abs(base[at]);
      const bool clear = std::abs(fine[at] - base[at]) > clear_signal * noise;
      const double change = (clear ? fine[at] : coarse[at]) - base[at],
                   inverse = clear ? fine_inverse[lane] : coarse_inverse[lane];
      slopes[lane] = std::abs(change) > noise ? change * inverse : 0;
      disagreement += std::abs(slopes[lane] - modelled[lane]) > 2 * noise * std::abs(inverse) ? 1 : 0;
    }
    shared = shared && disagreement == 0;
  }
  if (shared) return slopes_of(model);
  for (size_t action = 0; action < actions; ++action)
    of_pairs_.add(action * items + item, feature, slopes_of(action));
  return {};
}

// Moves all features at once, each by its own factor, and compares the game with the slopes.
bool RewardSlopes::explains_all(const Game& game, Workspace& room) const {
  const Batch& batch = room.stencil.batch();
  Random random(1);
  for (size_t feature = 0; feature < game.features(); ++feature)
    room.stencil.move(static_cast<int32_t>(feature), 0.5 + random.uniform(), 0);
  room.stencil.evaluate([&] { rewards_of(game, batch, room.fine); });
  room.coarse.resize(room.base.size());
  apply(game, room.stencil.steps(), room,
        {room.coarse.data(), room.base.size() / game.states() / batch.count, game.states(), batch.count});
  room.stencil.reset();
  double unexplained = 0, total = 0;
  for (size_t i = 0; i < room.base.size(); ++i) {
    const double change = room.fine[i] - room.base[i];
    unexplained += std::max(std::abs(change - room.coarse[i]) - 4 * rounding * std::abs(room.base[i]), 0.0);
    total += std::abs(change);
  }
  return unexplained <= unexplained_share * total;
}

void RewardSlopes::add_transposed(Tile<const double> masses, Workspace& room, double* out) const {
  of_pairs_.add_transposed(masses.data, masses.width, out);
  if (of_states_.empty()) return;
  room.fine.assign(masses.columns(), 0);
  for (size_t row = 0; row < masses.size(); row += masses.columns())
    kernels().add_multiple(masses.data + row, 1, masses.columns(), room.fine.data());
  of_states_.add_transposed(room.fine.data(), masses.width, out);
}

void RewardSlopes::apply(const Game& game, const gmfg_batch& change, Workspace& room,
                         Tile<double> out) const {
  if (asks_the_game()) {
    room.scales.resize(out.width);
    room.stencil.move_along(change, coarse_floor, room.scales.data());
    rewards_of(game, room.stencil.batch(), room.fine);
    for (double& scale : room.scales) scale = 1 / scale;
    for (size_t first = 0; first < out.size(); first += out.width) {
      for (size_t lane = 0; lane < out.width; ++lane)
        out[first + lane] = (room.fine[first + lane] - base_[first + lane]) * room.scales[lane];
    }
    return;
  }
  std::fill_n(out.data, out.columns(), 0);
  of_states_.add_product(change, out.data);
  for (size_t action = 1; action < out.actions; ++action)
    std::copy_n(out.data, out.columns(), out.data + action * out.columns());
  of_pairs_.add_product(change, out.data);
}

}  // namespace gmfg::core
