#include "support/json.hpp"

#include <gmfg/error.hpp>

#include "support/limits.hpp"

namespace gmfg::core {

Json parse_json(std::string_view text, const std::string& what) {
  const auto shallow = [&](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    if (static_cast<size_t>(depth) > limits::json_depth)
      throw BadInput(what + " is damaged: it nests too deeply");
    return true;
  };
  try {
    return Json::parse(text, shallow);
  } catch (const Json::exception& fault) {
    throw BadInput(what + " is damaged: " + fault.what());
  }
}

Json read_json(const fs::path& path) { return parse_json(MappedFile(path).bytes(), path.string()); }

std::string json_text(const Json& value, int indent) {
  return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace gmfg::core
