#include "parallel/streams.hpp"

#include <Random123/philox.h>

#include <gmfg/random.hpp>

namespace gmfg::core {

uint64_t stream_key(uint64_t seed, uint64_t purpose, uint64_t iteration, uint64_t index) {
  return r123::Philox2x64()({{iteration, index}}, {{random_bits(seed, purpose)}}).v[0];
}

}  // namespace gmfg::core
