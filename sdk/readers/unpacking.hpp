// From a file to its bytes or its text, through gzip and zip.
#pragma once

#include <map>

#include "reading.hpp"

namespace readers {

// A copy, unless it is too large to be read.
std::string file_bytes(std::string_view content, const Settings& settings);
// As they are, unless they are gzip.
std::string without_gzip(std::string bytes, const Settings& settings);
// Unpacks gzip, refuses what is known not to be text, and decodes the rest.
std::string text_of(std::string bytes, Reading& reading);

inline bool is_zip(std::string_view bytes) { return bytes.starts_with("PK\x03\x04"); }
using ZipMembers = std::map<std::string, std::string>;
// The arrays of an .npz file: all, which are at least one, or only those among some names. Any other zip
// archive is refused.
ZipMembers npz_members(std::string_view bytes, const Settings& settings, std::string_view only = {});

}  // namespace readers
