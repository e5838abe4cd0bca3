#include "cli/command.hpp"

#include <fmt/core.h>

#include "config/scalars.hpp"
#include "support/limits.hpp"
#include "support/words.hpp"

namespace gmfg::cli {
namespace {

int64_t to_integer(const char* name, const std::string& text, double least, double greatest) {
  core::Node place;
  place.source = std::make_shared<core::Source>(core::Source{std::string("--") + name, {}, false});
  return core::read_integer(core::word_node(place, text), {least, greatest});
}

}  // namespace

std::optional<std::string> Arguments::text(const char* name) const {
  return has(name) ? std::optional(values_[name].as<std::string>()) : std::nullopt;
}

std::vector<std::string> Arguments::texts(const char* name) const {
  return has(name) ? values_[name].as<std::vector<std::string>>() : std::vector<std::string>();
}

std::optional<int64_t> Arguments::integer(const char* name, double least, double greatest) const {
  const auto written = text(name);
  return written ? std::optional(to_integer(name, *written, least, greatest)) : std::nullopt;
}

std::vector<int64_t> Arguments::integers(const char* name, double least, double greatest) const {
  std::vector<int64_t> numbers;
  for (const std::string& list : texts(name)) {
    for (const std::string& item : core::split(list, ','))
      numbers.push_back(to_integer(name, item, least, greatest));
  }
  return numbers;
}

void print_line(const char* name, const std::string& text) { fmt::print("{:<16}{}\n", name, text); }

int Arguments::threads() const {
  return static_cast<int>(integer("threads", 1, core::limits::threads).value_or(0));
}

}  // namespace gmfg::cli
