// Reading the file that a plugin's parameter names.
#pragma once

#include <filesystem>
#include <gmfg/host.hpp>

#include "unpacking.hpp"

namespace readers {

// Calls reader(bytes, reading), and puts the file's name before all that it says. A fault that names no
// parameter is blamed on `key`.
template <class Reader>
void read_file(const gmfg::Host& host, const char* key, const gmfg::Path& file, Settings settings,
               const Reader& reader) {
  settings.memory = host.memory_limit();
  settings.extension = lower_case(std::filesystem::path(file.text).extension().string());
  Reading reading(std::move(settings));
  const Polling polling(host);
  try {
    reader(file_bytes(file.text, reading.settings.memory), reading);
  } catch (const gmfg::BadInput& fault) {
    throw gmfg::BadInput(fault.parameter().empty() ? key : fault.parameter(),
                         file.text + ": " + fault.what());
  }
  for (const std::string& note : reading.notes) host.note(file.text + ": " + note);
  for (const std::string& warning : reading.warnings) host.warn(file.text + ": " + warning);
}

}  // namespace readers
