#include "reading.hpp"

#include <charconv>
#include <cmath>

namespace readers {
namespace {

constexpr size_t bytes_per_node = 200;
constexpr size_t bytes_per_edge = 44;  // at least: as it was read, as it is sorted, and in its row

}  // namespace

void Reading::require_room(size_t nodes) const {
  if (nodes > most_nodes)
    throw gmfg::BadInput("it has more nodes than the limit of " + std::to_string(most_nodes));
  if (nodes * bytes_per_node > settings.memory) {
    throw gmfg::BadInput("its " + std::to_string(nodes) + " nodes would need about " +
                         std::to_string(nodes * bytes_per_node / 1'000'000) +
                         " MB, more memory than there is for them");
  }
}

size_t Reading::most_edges() const { return settings.memory / bytes_per_edge; }

void Reading::require_room_for_edges(size_t count) const {
  if (count > most_edges())
    throw gmfg::BadInput("it has over " + std::to_string(most_edges()) +
                         " edges, which would need more memory than there is");
}

uint32_t Reading::node(std::string_view id) {
  Polling::step();
  if (const auto known = index_.find(id); known != index_.end()) return known->second;
  require_room(ids.size() + 1);
  return index_.emplace(ids.emplace_back(id), static_cast<uint32_t>(index_.size())).first->second;
}

void Reading::number_nodes(size_t count, size_t first) {
  require_room(count);
  numbered = count;
  first_number = first;
}

void Reading::complete_side(const std::string& prefix, size_t count) {
  // Counts in the order of texts: 1, 10, 100, 11, and so on.
  for (size_t done = 0, number = 1; done < count; ++done) {
    if (std::string id = prefix + std::to_string(number); !has_node(id)) {
      ids.push_back(std::move(id));
      ++unlinked;
    }
    if (number * 10 <= count) {
      number *= 10;
      continue;
    }
    while (number % 10 == 9 || (number >= count && number > 0)) number /= 10;
    ++number;
  }
}

void Reading::set_directions(const std::vector<bool>& is_directed) {
  directed = std::ranges::find(is_directed, true) != is_directed.end();
  if (directed == false || settings.directed == false) return;
  for (size_t i = 0; i < is_directed.size(); ++i) {
    if (!is_directed[i] && edges[i].source != edges[i].target)
      edges.push_back({edges[i].target, edges[i].source, edges[i].weight});
  }
}

void Reading::warn_of_unused_weight(std::string_view attribute) {
  warnings.push_back("every edge has weight 1; to use the attribute " + shown(attribute) + ", set `weight`");
}

std::string at_line(size_t line, const std::string& text) {
  return "line " + std::to_string(line) + ": " + text;
}

void fail_at(size_t line, const std::string& cause) { throw gmfg::BadInput(at_line(line, cause)); }

std::string shown(std::string_view text) {
  std::string start(text.substr(0, 60));
  for (char& letter : start) letter = letter >= 0 && letter < ' ' ? ' ' : letter;
  return "'" + start + (text.size() > start.size() ? "...'" : "'");
}

std::string shown_list(const std::vector<std::string_view>& texts) {
  constexpr size_t most_listed = 20;
  std::string list;
  for (size_t i = 0; i < std::min(texts.size(), most_listed); ++i)
    list += (i > 0 ? ", " : "") + shown(texts[i]);
  return list + (texts.size() > most_listed ? ", ..." : "");
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) letter |= letter >= 'A' && letter <= 'Z' ? 0x20 : 0;
  return lower;
}

std::string_view trimmed(std::string_view text) {
  const auto blank = [](char letter) {
    return letter == ' ' || letter == '\t' || letter == '\n' || letter == '\x1a';
  };
  for (size_t before = text.size() + 1; !text.empty() && text.size() < before;) {
    before = text.size();
    text.remove_prefix(blank(text.front())                ? 1
                       : text.starts_with("\xC2\xA0")     ? 2
                       : text.starts_with("\xEF\xBB\xBF") ? 3
                                                          : 0);
    if (!text.empty()) text.remove_suffix(blank(text.back()) ? 1 : text.ends_with("\xC2\xA0") ? 2 : 0);
  }
  return text;
}

std::optional<double> to_number(std::string_view text) {
  Polling::step();
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), number);
  return fault == std::errc{} && end == text.data() + text.size() && std::isfinite(number)
             ? std::optional(number)
             : std::nullopt;
}

size_t to_count(std::string_view text, size_t line, double least, double greatest, const char* what) {
  const double number = to_number(text).value_or(-1);
  if (number < least || number > greatest || number != std::floor(number))
    fail_at(line, shown(text) + " is no possible " + what);
  return static_cast<size_t>(number);
}

bool among(std::string_view word, std::string_view words) {
  return word.size() < words.size() && word.find(' ') == std::string_view::npos &&
         words.find(" " + lower_case(word) + " ") != std::string_view::npos;
}

bool means_missing(std::string_view word) {
  return among(word,
               " na <na> nan null none n/a - ? inf #n/a #nv #ref! #value! #div/0! #name? #num! #null! ");
}

double to_weight(std::string_view text, size_t line, const char* noun) {
  const auto fail = [&](const std::string& fault) {
    fail_at(line, std::string("the ") + noun + " " + fault);
  };
  if (text.empty()) fail("is missing");
  const auto number = to_number(text);
  if (!number) fail(shown(text) + " is missing or not a finite number");
  if (*number < 0) fail(shown(text) + " is negative");
  return *number;
}

}  // namespace readers
