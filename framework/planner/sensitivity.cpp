#include "planner/sensitivity.hpp"

#include <cmath>

namespace gmfg::core {
namespace {

constexpr double stride = 100;         // times the relative step: about the cube root of the rounding error
constexpr double smooth_floor = 1e-1;  // of a feature's range, for the coarse steps
constexpr double sum_rounding = 1e-15;

}  // namespace

void Sensitivity::take(const Game& game, const LinearModel& model, const Point& point, double* gradient,
                       LaneMatrix* hessian) {
  game_ = &game;
  point_ = point;
  model.stand_at(point.at, point.neighbourhood, stencil_);
  std::fill_n(gradient, game.features() * point.masses.width, 0);
  if (hessian != nullptr) hessian->clear();
  const auto dependences = model.dependences(point.at.time);
  for (const Part part : {rewards, transitions}) {
    part_ = part;
    if (dependences[part] != nullptr && !take_part(*dependences[part], gradient, hessian))
      take_part(model.everything(), gradient, hessian);
  }
}

void Sensitivity::evaluate(Numbers& sums) {
  Cancellation::poll();
  const Tile<const double> masses = point_.masses;
  stencil_.evaluate([&] {
    part_ == rewards ? rewards_of(*game_, stencil_.batch(), terms_)
                     : expectation_of(*game_, stencil_.batch(), point_.later_values, lists_, terms_);
  });
  const double* moves = stencil_.steps().neighbourhood;
  steps_.assign(moves, moves + game_->features() * masses.width);
  stencil_.reset();
  sums.resize(masses.columns());
  kernels().average(masses.actions, masses.columns(), terms_.data(), masses.data, sums.data());
}

void Sensitivity::move(const Dependence::Colour& colour, double factor, double floor) {
  for (const Dependence::Reader& reader : colour) stencil_.move(reader.feature, factor * stride, floor);
}

// The slope and curvature of the parabola through F at the point, one step and two steps away, and the
// slope's rounding error. That is infinite for a feature whose range leaves it no room to move.
void Sensitivity::along(const Dependence::Colour& colour, double floor, Along& out) {
  const size_t width = point_.masses.width;
  for (Numbers* numbers : {&out.slope, &out.curvature, &out.noise}) numbers->resize(base_.size());
  move(colour, 1, floor);
  evaluate(near_);
  entry_ = steps_;
  move(colour, 2, floor);
  evaluate(far_);
  for (const Dependence::Reader& reader : colour) {
    for (const int32_t state : reader.items) {
      for (size_t lane = 0, i = state * width; lane < width; ++lane, ++i) {
        const double first = entry_[reader.feature * width + lane],
                     second = steps_[reader.feature * width + lane];
        const bool moved = first != 0 && second != 0 && first != second;
        const double near = (near_[i] - base_[i]) / first,
                     bend = ((far_[i] - base_[i]) / second - near) / (second - first);
        out.slope[i] = moved ? near - bend * first : 0;
        out.curvature[i] = moved && std::abs(bend * first * first) > sum_rounding * sizes_[i] ? 2 * bend : 0;
        out.noise[i] = moved ? 4 * sum_rounding * sizes_[i] / std::abs(first) : HUGE_VAL;
      }
    }
  }
}

// A step in proportion to the feature is right for log z. But if F is smooth and z tiny, it changes F by less
// than the rounding. So a longer step is tried too, and is taken where both slopes agree within that
// rounding.
bool Sensitivity::take_part(const Dependence& dependence, double* gradient, LaneMatrix* hessian) {
  const Tile<const double> masses = point_.masses;
  const size_t width = masses.width;
  evaluate(base_);
  for (double& term : terms_) term = std::abs(term);
  sizes_.resize(base_.size());
  kernels().average(masses.actions, masses.columns(), terms_.data(), masses.data, sizes_.data());
  own_gradient_.assign(game_->features() * width, 0);
  Numbers diagonal(own_gradient_.size());
  for (const Dependence::Colour& colour : dependence.colours) {
    const bool tiny = std::ranges::any_of(
        colour, [&](const auto& reader) { return stencil_.is_below(reader.feature, smooth_floor / 10); });
    along(colour, part_ == rewards ? 0 : smooth_floor, fine_);
    if (tiny && part_ == rewards) along(colour, smooth_floor, coarse_);
    for (const Dependence::Reader& reader : colour) {
      for (const int32_t state : reader.items) {
        for (size_t lane = 0, i = state * width; lane < width; ++lane, ++i) {
          const Along& chosen =
              tiny && part_ == rewards && std::abs(coarse_.slope[i] - fine_.slope[i]) <= fine_.noise[i]
                  ? coarse_
                  : fine_;
          own_gradient_[reader.feature * width + lane] += chosen.slope[i];
          diagonal[reader.feature * width + lane] += chosen.curvature[i];
        }
      }
    }
  }
  if (!dependence.certain && !explains_all(own_gradient_)) return false;
  kernels().add_multiple(own_gradient_.data(), 1, own_gradient_.size(), gradient);
  if (hessian == nullptr) return true;
  for (size_t feature = 0; feature < game_->features(); ++feature)
    hessian->add(feature, static_cast<int32_t>(feature), Input(diagonal).subspan(feature * width, width));
  add_crossings(dependence, *hessian);
  return true;
}

// Moves all features at once, each by its own factor, and compares F with the gradient.
bool Sensitivity::explains_all(const Numbers& gradient) {
  const size_t width = point_.masses.width;
  Random random(1);
  for (size_t feature = 0; feature < game_->features(); ++feature)
    stencil_.move(static_cast<int32_t>(feature), 0.5 + random.uniform(), part_ == rewards ? 0 : smooth_floor);
  evaluate(near_);
  for (size_t lane = 0; lane < width; ++lane) {
    double missed = 0, allowed = 0;
    for (size_t i = lane; i < base_.size(); i += width) {
      missed += near_[i] - base_[i];
      allowed += 4 * sum_rounding * sizes_[i] + relative_step * stride * std::abs(near_[i] - base_[i]);
    }
    for (size_t i = lane; i < gradient.size(); i += width) missed -= gradient[i] * steps_[i];
    if (std::abs(missed) > allowed) return false;
  }
  return true;
}

// The mixed derivatives, from one more point for each two colours. They only steer the steps, so a game with
// very many colours does without.
void Sensitivity::add_crossings(const Dependence& dependence, LaneMatrix& hessian) {
  constexpr size_t most_colours = 24;
  const auto& colours = dependence.colours;
  if (colours.size() < 2 || colours.size() > most_colours) return;
  const size_t width = point_.masses.width;
  const double floor = part_ == rewards ? 0 : smooth_floor;
  std::vector<Numbers> alone(colours.size());
  std::vector<int32_t> feature_of(game_->states());
  entry_.resize(width);
  for (size_t first = 0; first < colours.size(); ++first) {
    move(colours[first], 1, floor);
    evaluate(alone[first]);
    std::ranges::fill(feature_of, -1);
    for (const Dependence::Reader& reader : colours[first]) {
      for (const int32_t state : reader.items) feature_of[state] = reader.feature;
    }
    for (size_t second = 0; second < first; ++second) {
      move(colours[first], 1, floor);
      move(colours[second], 1, floor);
      evaluate(far_);
      for (const Dependence::Reader& reader : colours[second]) {
        for (const int32_t state : reader.items) {
          const int32_t other = feature_of[state];
          if (other < 0) continue;
          for (size_t lane = 0, i = state * width; lane < width; ++lane, ++i) {
            const double change = (far_[i] - alone[first][i]) - (alone[second][i] - base_[i]);
            const double area = steps_[other * width + lane] * steps_[reader.feature * width + lane];
            entry_[lane] = area != 0 && std::abs(change) > 4 * sum_rounding * sizes_[i] ? change / area : 0;
          }
          hessian.add(other, reader.feature, entry_);
          hessian.add(reader.feature, other, entry_);
        }
      }
    }
  }
}

}  // namespace gmfg::core
