// What the host lends to every plugin. To get it, give the plugin `void setup(const gmfg::Host&)`, which
// runs once after its parameters are set. A Host may be copied and kept.
#pragma once

#include <gmfg/abi.h>

#include <string>

namespace gmfg {

class Host {
 public:
  Host() = default;
  explicit Host(const gmfg_host* host) : host_(host) {}

  void note(const std::string& text) const { host_->log(host_->context, GMFG_LOG_NOTE, text.c_str()); }
  void warn(const std::string& text) const { host_->log(host_->context, GMFG_LOG_WARNING, text.c_str()); }
  uint64_t memory_limit() const { return host_->memory_limit; }
  void softmax(size_t actions, size_t count, const double* values, double temperature,
               double* probabilities) const {
    host_->softmax(actions, count, values, temperature, probabilities);
  }

  // Runs `body`, with all that it calls inlined, compiled for the widest SIMD that this machine has.
  template <class Body>
  void vectorised(const Body& body) const {
#if defined(__x86_64__) && defined(__OPTIMIZE__) && !defined(GMFG_NO_DISPATCH)
    if (host_->vector_bits >= 512) return with_avx512(body);
    if (host_->vector_bits >= 256) return with_avx2(body);
#endif
    body();
  }

 private:
#if defined(__x86_64__)
  template <class Body>
  [[gnu::target("avx2,fma,bmi2,avx512f,avx512dq,avx512vl,avx512bw"),
    gnu::flatten]] static void with_avx512(const Body& body) {
    body();
  }
  template <class Body>
  [[gnu::target("avx2,fma,bmi2"), gnu::flatten]] static void with_avx2(const Body& body) {
    body();
  }
#endif

  const gmfg_host* host_ = nullptr;
};

}  // namespace gmfg

// Stands before a loop whose rounds do not touch each other's memory.
#if defined(__clang__)
#define GMFG_INDEPENDENT
#else
#define GMFG_INDEPENDENT _Pragma("GCC ivdep")
#endif
