// A parser may refuse its input with BadInput. Anything else that goes wrong is a finding.
#pragma once

#include <cstdint>
#include <gmfg/error.hpp>
#include <string_view>

void parse(std::string_view bytes);

// NOLINTNEXTLINE(misc-definitions-in-headers): each target is one file
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  try {
    parse({reinterpret_cast<const char*>(data), size});
  } catch (const gmfg::BadInput&) {  // NOLINT(bugprone-empty-catch): a refusal is a right answer
  }
  return 0;
}
