// JSON as the result files use it.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>

#include "support/files.hpp"

namespace gmfg::core {

using Json = nlohmann::ordered_json;

// Both throw BadInput, naming `what` or the file.
Json parse_json(std::string_view text, const std::string& what);
Json read_json(const fs::path& path);

// Bytes that are no UTF-8, which a plugin's names may hold, are replaced.
std::string json_text(const Json& value, int indent = -1);

inline Json or_null(std::optional<double> number) { return number ? Json(*number) : Json(); }

}  // namespace gmfg::core
