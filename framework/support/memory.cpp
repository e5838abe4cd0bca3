#include "support/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>
#include <gmfg/error.hpp>

#include <algorithm>
#include <cmath>

#include "support/control_groups.hpp"
#include "support/words.hpp"

namespace gmfg::core {

double address_space_limit() {
  double least = HUGE_VAL;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit own{};
    if (getrlimit(resource, &own) == 0 && own.rlim_cur != RLIM_INFINITY)
      least = std::min(least, static_cast<double>(own.rlim_cur));
  }
  return least;
}

double memory_limit() {
  static const double limit =
      std::min({static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)),
                address_space_limit(), container_memory()});
  return limit;
}

void require_memory(double bytes, const std::string& what) {
  if (bytes <= memory_limit()) return;
  throw BadInput(what + " would need about " + in_bytes(bytes) + " of memory, and the limit here is " +
                 in_bytes(memory_limit()));
}

// glibc keeps up to twice the largest block that was ever freed. This one is never touched.
void keep_freed_memory() {
  constexpr size_t bytes = 24U << 20U;
  void* volatile block = ::operator new(bytes, std::nothrow);
  ::operator delete(block);
}

}  // namespace gmfg::core
