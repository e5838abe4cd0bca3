#include "passes/affine.hpp"

#include <algorithm>
#include <cmath>

#include "simd/kernels.hpp"

namespace gmfg::core {
namespace {

class ConjugateResiduals {
 public:
  using Vector = std::vector<double>;

  ConjugateResiduals(Output x, const std::function<void()>& apply)
      : x_(x), apply_(apply), solution_(x.size()) {
    offset_ = residual_ = image_of(solution_);
    size_ = norm(offset_);
  }

  // Steps until the recurrence shows this share of b, or the directions fill their room. Returns the true
  // residual, as a share of b.
  double cycle(double share) {
    constexpr size_t most_numbers = 1U << 24U, fewest_directions = 200;
    const size_t room = std::min(std::max(most_numbers / x_.size(), fewest_directions), x_.size());
    directions_.clear();
    images_.clear();
    while (directions_.size() < room && norm(residual_) > share * size_ && step()) {
    }
    residual_ = image_of(solution_);
    add(residual_, -1, solution_);
    std::ranges::copy(solution_, x_.begin());
    return size_ == 0 ? 0 : norm(residual_) / size_;
  }

 private:
  static double dot(const Vector& first, const Vector& second) {
    return kernels().dot(first.data(), second.data(), first.size());
  }
  static double norm(const Vector& vector) { return std::sqrt(dot(vector, vector)); }
  static void add(Vector& to, double factor, const Vector& from) {
    kernels().add_multiple(from.data(), factor, to.size(), to.data());
  }

  Vector image_of(const Vector& point) {
    std::ranges::copy(point, x_.begin());
    apply_();
    return {x_.begin(), x_.end()};
  }

  // False if the new direction adds nothing.
  bool step() {
    Vector direction(x_.size()), image = offset_;
    add(direction, size_ / norm(residual_),
        residual_);  // as large as b, so that the difference keeps its digits
    const Vector mapped = image_of(direction);
    for (size_t i = 0; i < x_.size(); ++i) image[i] += direction[i] - mapped[i];
    for (size_t earlier = 0; earlier < images_.size(); ++earlier) {
      const double overlap = dot(image, images_[earlier]);
      add(image, -overlap, images_[earlier]);
      add(direction, -overlap, directions_[earlier]);
    }
    const double length = norm(image);
    if (!(length > singular * size_)) return false;
    for (size_t i = 0; i < x_.size(); ++i) image[i] /= length, direction[i] /= length;
    const double step = dot(residual_, image);
    add(solution_, step, direction);
    add(residual_, -step, image);
    directions_.push_back(std::move(direction));
    images_.push_back(std::move(image));
    return true;
  }

  static constexpr double singular = 1e-14;

  Output x_;
  const std::function<void()>& apply_;
  Vector solution_, offset_, residual_;
  double size_;
  std::vector<Vector> directions_, images_;  // (1 - B) direction = image, and the images are orthonormal
};

}  // namespace

bool solve_affine(Output x, const std::function<void()>& apply, double share) {
  constexpr double noise = 1e-7;
  ConjugateResiduals solver(x, apply);
  for (double before = HUGE_VAL;;) {
    const double left = solver.cycle(share);
    if (left <= std::max(share, noise)) return true;
    if (!(left < before / 2)) return false;
    before = left;
  }
}

}  // namespace gmfg::core
