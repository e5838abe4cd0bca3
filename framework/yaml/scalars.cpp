#include "yaml/scalars.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <limits>
#include <optional>

#include "support/words.hpp"

namespace gmfg::core {
namespace {

template <class Number>
std::optional<Number> parse(const Node& node) {
  if (!node.is_scalar() || node.is_text || node.text.starts_with('_') || node.text.starts_with("+-"))
    return {};
  std::string digits = node.text.substr(node.text.starts_with('+') ? 1 : 0);
  std::erase(digits, '_');
  Number number{};
  const auto [end, fault] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
  if (fault != std::errc{} || end != digits.data() + digits.size()) return {};
  return number;
}

[[noreturn]] void fail_expecting(const Node& node, const std::string& what, const Range& range) {
  std::string hint;
  if (node.is_scalar() && node.text.find(',') != std::string::npos) {
    std::string point = node.text, grouped = node.text;
    std::ranges::replace(point, ',', '.');
    std::ranges::replace(grouped, ',', '_');
    hint = ". For a decimal number write " + point +
           (node.text.size() - node.text.rfind(',') == 4 ? ", and for thousands " + grouped : "");
  }
  const std::string bounds = range.words();
  node.fail("expected " + what + (bounds.empty() ? "" : " " + bounds) + ", found " + node.shown() + hint);
}

}  // namespace

bool Range::contains(double number) const {
  return (excludes_least ? number > least : number >= least) &&
         (excludes_greatest ? number < greatest : number <= greatest);
}

std::string Range::words() const {
  const bool low = std::isfinite(least), high = std::isfinite(greatest);
  if (low && high && !excludes_least && !excludes_greatest)
    return fmt::format("from {} to {}", least, greatest);
  std::vector<std::string> parts;
  if (low) parts.push_back(fmt::format("{} {}", excludes_least ? "above" : "at least", least));
  if (high) parts.push_back(fmt::format("{} {}", excludes_greatest ? "below" : "at most", greatest));
  return join(parts, " and ");
}

bool read_flag(const Node& node) {
  const std::string word = node.is_scalar() ? lower_case(node.text) : "";
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  node.fail("expected true or false, found " + node.shown());
}

int64_t read_integer(const Node& node, const Range& range) {
  auto whole = parse<int64_t>(node);
  if (const auto real = parse<double>(node);
      !whole && real && *real == std::floor(*real) && std::abs(*real) < 9e18) {
    whole = static_cast<int64_t>(*real);
  }
  if (!whole || !range.contains(static_cast<double>(*whole))) fail_expecting(node, "an integer", range);
  return *whole;
}

double read_real(const Node& node, const Range& range) {
  const auto number = parse<double>(node);
  if (!number || !std::isfinite(*number)) fail_expecting(node, "a finite number", range);
  // Sweeps flush subnormal numbers to zero, so they count as zero here too.
  const double flushed = std::abs(*number) < std::numeric_limits<double>::min() ? 0 : *number;
  if (!range.contains(flushed)) fail_expecting(node, "a number", range);
  return flushed;
}

const std::string& read_text(const Node& node) {
  if (!node.is_scalar()) node.fail("expected text, found " + node.shown());
  return node.text;
}

std::string read_choice(const Node& node, const std::vector<std::string>& choices) {
  const auto found = std::ranges::find(choices, lower_case(node.text), lower_case);
  if (node.is_scalar() && found != choices.end()) return *found;
  node.fail("expected one of " + join(choices, ", ") + "; found " + node.shown() + "." +
            (node.is_scalar() ? suggestion(node.text, choices) : ""));
}

std::filesystem::path read_path(const Node& node) {
  if (!node.is_scalar() || node.text.empty()) node.fail("expected a path, found " + node.shown());
  const char* home = std::getenv("HOME");
  const bool at_home = home != nullptr && node.text.starts_with("~/");
  std::error_code fault;
  auto path = std::filesystem::weakly_canonical(
      node.source->folder / (at_home ? home + node.text.substr(1) : node.text), fault);
  if (fault) node.fail("cannot follow the path " + in_quotes(node.text) + ": " + fault.message());
  return path;
}

Node integer_node(const Node& place, int64_t value) { return word_node(place, std::to_string(value)); }

Node real_node(const Node& place, double value) {
  std::string text = fmt::format("{}", value);
  // Readers of YAML 1.1, such as PyYAML, take 1e-08 for text.
  if (const size_t exponent = text.find('e');
      exponent != std::string::npos && text.find('.') == std::string::npos)
    text.insert(exponent, ".0");
  return word_node(place, text);
}

Node word_node(const Node& place, const std::string& word) { return place.like(Node::Kind::scalar, word); }

Node path_node(const Node& place, const std::filesystem::path& path) {
  Node node = word_node(place, path.string());
  node.is_text = true;
  return node;
}

}  // namespace gmfg::core
