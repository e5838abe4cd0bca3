#include <gmfg/formats/npy.hpp>

#include "target.hpp"

void parse(std::string_view bytes) {
  const gmfg::NpyArray array(bytes);
  [[maybe_unused]] volatile double entry = 0;
  for (size_t index = 0; index < array.size(); ++index) entry = array[index];
}
