// The memory bandwidth of one thread and of two: a = b + 3 c on arrays far larger than the caches.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <gmfg/field.hpp>
#include <thread>

namespace {

double bytes_per_second(size_t threads, gmfg::Numbers& a, const gmfg::Numbers& b, const gmfg::Numbers& c) {
  std::vector<double> rates;
  for (int round = 0; round < 9; ++round) {
    const auto start = std::chrono::steady_clock::now();
    std::vector<std::jthread> workers;
    workers.reserve(threads);
    for (size_t thread = 0; thread < threads; ++thread) {
      workers.emplace_back([&, first = a.size() * thread / threads, end = a.size() * (thread + 1) / threads] {
        for (size_t i = first; i < end; ++i) a[i] = b[i] + 3 * c[i];
      });
    }
    workers.clear();
    rates.push_back(24.0 * static_cast<double>(a.size()) /
                    std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  std::ranges::sort(rates);
  return rates[rates.size() / 2];
}

}  // namespace

int main() {
  gmfg::Numbers a(size_t{1} << 25U), b(a.size(), 1), c(a.size(), 2);
  const double one = bytes_per_second(1, a, b, c), two = bytes_per_second(2, a, b, c);
  std::printf("one,two\n%.0f,%.0f\n", one, two);
  return a.back() == 7 ? 0 : 1;
}
