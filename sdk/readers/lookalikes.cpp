#include "lookalikes.hpp"

#include <utf8proc.h>

#include <cmath>
#include <memory>

namespace readers {
namespace {

// Unicode's compatibility form, with its case folded and invisible characters left out.
std::string unicode_folded(std::string_view text) {
  if (std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; })) return lower_case(text);
  utf8proc_uint8_t* mapped = nullptr;
  const auto size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                   static_cast<utf8proc_ssize_t>(text.size()), &mapped,
                   static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD |
                                                  UTF8PROC_IGNORE | UTF8PROC_LUMP));
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(mapped, std::free);
  return size < 0 ? std::string(text) : std::string(mapped, mapped + size);
}

}  // namespace

std::string folded(std::string_view name) {
  if (const auto number = to_number(name); number && std::abs(*number) < 1e15)
    return {reinterpret_cast<const char*>(&*number), sizeof *number};
  std::string key = unicode_folded(name);
  key.erase(std::unique(key.begin(), key.end(), [](char a, char b) { return a == ' ' && b == ' '; }),
            key.end());
  key.erase(key.find_last_not_of(".,;: ") + 1);
  return key.erase(0, key.find_first_not_of(' '));
}

void warn_of_lookalikes(const std::deque<std::string>& names, const char* things, Reading& reading,
                        size_t count) {
  std::unordered_map<std::string, std::string_view> seen;
  for (size_t index = 0; index < std::min(count, names.size()); ++index) {
    const std::string& name = names[index];
    const auto [other, fresh] = seen.emplace(folded(name), name);
    if (!fresh)
      return reading.warnings.push_back(shown(name) + " and " + shown(other->second) +
                                        " look alike, but count as two " + things);
  }
}

}  // namespace readers
