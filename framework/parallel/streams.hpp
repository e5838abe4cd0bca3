// The random streams of the host, and their keys.
#pragma once

#include <cstdint>

namespace gmfg::core {

// What a stream is for. Checkpoints rely on the first two, to which a stage adds its number.
enum Stream : uint64_t {
  first_stage_stream = 0,
  first_reference_stream = uint64_t{1} << 32U,
  // gmfg play
  labels_stream = uint64_t{1} << 40U,
  edges_stream,
  fitting_stream,
  response_stream,
  scoring_stream,
  // An estimate's two passes
  forward_stream,
  backward_stream,
  // The starts of a search
  start_stream = uint64_t{1} << 48U
};

// Streams with different arguments are independent.
uint64_t stream_key(uint64_t seed, uint64_t purpose, uint64_t iteration, uint64_t index);

}  // namespace gmfg::core
