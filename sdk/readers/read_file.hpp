// Reading the file that a plugin's parameter names.
#pragma once

#include <gmfg/host.hpp>

#include "unpacking.hpp"

namespace readers {

// Calls reader(bytes, reading), and puts the file's name before all that it says. A fault that names no
// parameter is blamed on `key`.
template <class Reader>
void read_file(const gmfg::Host& host, const char* key, const gmfg::Path& file, Settings settings,
               const Reader& reader) {
  settings.memory = host.memory_limit();
  const std::string name = host.name_of(file);
  Reading reading(std::move(settings));
  const Polling polling(host);
  try {
    std::string bytes;
    host.read_bytes(file, [&](const gmfg_file& found) {
      reading.settings.extension = lower_case(found.extension);
      bytes = file_bytes({static_cast<const char*>(found.bytes), found.count}, reading.settings);
    });
    reader(std::move(bytes), reading);
  } catch (const gmfg::BadInput& fault) {
    throw gmfg::BadInput(fault.parameter().empty() ? key : fault.parameter(), name + ": " + fault.what());
  }
  const std::string prefix = name + ": ";
  for (const std::string& note : reading.notes) host.note(prefix + note);
  for (const std::string& warning : reading.warnings) host.warn(prefix + warning);
}

}  // namespace readers
