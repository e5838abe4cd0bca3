#include "planner/affine.hpp"

#include <cmath>

#include "simd/kernels.hpp"

namespace gmfg::core {

void solve_affine(Output x, const std::function<void()>& apply, double share) {
  using Vector = std::vector<double>;
  constexpr size_t most_steps = 200;
  const auto dot = [&](const Vector& first, const Vector& second) {
    return kernels().dot(first.data(), second.data(), x.size());
  };
  const auto add = [&](Vector& to, double factor, const Vector& from) {
    kernels().add_multiple(from.data(), factor, x.size(), to.data());
  };
  std::ranges::fill(x, 0);
  apply();
  const Vector offset(x.begin(), x.end());
  const double size = std::sqrt(dot(offset, offset));
  Vector solution(x.size()), residual = offset;
  std::vector<Vector> directions, images;  // (1 - B) direction = image, and the images are orthonormal
  while (directions.size() < std::min(most_steps, x.size())) {
    const double left = std::sqrt(dot(residual, residual));
    if (left <= share * size) break;
    Vector direction(x.size()), image = offset;
    add(direction, size / left, residual);  // as large as b, so that the difference keeps its digits
    std::ranges::copy(direction, x.begin());
    apply();
    for (size_t i = 0; i < x.size(); ++i) image[i] += direction[i] - x[i];
    for (size_t earlier = 0; earlier < images.size(); ++earlier) {
      const double overlap = dot(image, images[earlier]);
      add(image, -overlap, images[earlier]);
      add(direction, -overlap, directions[earlier]);
    }
    const double length = std::sqrt(dot(image, image));
    if (!(length > 0)) break;
    for (size_t i = 0; i < x.size(); ++i) image[i] /= length, direction[i] /= length;
    const double step = dot(residual, image);
    add(solution, step, direction);
    add(residual, -step, image);
    directions.push_back(std::move(direction));
    images.push_back(std::move(image));
  }
  std::ranges::copy(solution, x.begin());
  apply();
  std::ranges::copy(solution, x.begin());
}

}  // namespace gmfg::core
