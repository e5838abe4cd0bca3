// What the readers of all formats share: the user's settings, and the edges found so far.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <gmfg/error.hpp>
#include <gmfg/host.hpp>
#include <optional>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace readers {

constexpr size_t most_file_bytes = size_t{4} << 30U;  // after unpacking
constexpr auto nowhere = std::string_view::npos;
constexpr size_t most_nodes = 100'000'000;

// While it lives, the readers on this thread poll the host as they work through a file.
class Polling {
 public:
  explicit Polling(const gmfg::Host& host) : outer_(std::exchange(host_, &host)) {}
  Polling(const Polling&) = delete;
  Polling& operator=(const Polling&) = delete;
  ~Polling() { host_ = outer_; }

  // Cheap enough for each line or number.
  static void step() {
    if (++steps_ % 4096 == 0 && host_ != nullptr) host_->poll();
  }

 private:
  static inline thread_local const gmfg::Host* host_ = nullptr;
  static inline thread_local unsigned steps_ = 0;
  const gmfg::Host* outer_;
};

struct Settings {
  std::string format = "auto", delimiter = "auto", decimal = "auto";
  std::optional<std::vector<std::string>> columns{};
  std::optional<bool> header{}, directed{}, bipartite{}, comments{}, editor_labels{};
  std::optional<std::string> encoding{}, weight{}, node_names{}, group_column{};
  std::optional<double> missing_weight{};
  std::string extension{};  // of the file's name, in lower case
  int skip_rows = 0;
  size_t memory = most_file_bytes;
};

struct Edge {
  uint32_t source, target;
  double weight;
};

// A file as it was written: nothing is merged or mirrored yet.
class Reading {
 public:
  explicit Reading(Settings chosen) : settings(std::move(chosen)) {}

  Settings settings;
  std::deque<std::string> ids;  // empty if the nodes are only numbered
  size_t numbered = 0, first_number = 0;
  size_t unlinked = 0;              // the last of `ids`, which `complete_side` added in their natural order
  std::deque<std::string> aliases;  // a second name for each node, or none
  bool order_by_aliases = false;    // as version 1.0 did, which knew these nodes only by their aliases
  bool aliases_first = false;       // in a table of nodes, as version 1.1 looked for them
  std::vector<std::string> groups;  // of each node, if `group_column` names an attribute
  std::vector<Edge> edges;
  std::optional<bool> directed;  // if the format says
  bool full_matrix = false;      // each direction has an entry of its own
  std::vector<std::string> notes, warnings;

  uint32_t node(std::string_view id);
  bool has_node(std::string_view id) const { return index_.contains(id); }
  // Nodes named first, first + 1, and so on. A short file may declare millions, so this only counts them.
  void number_nodes(size_t count, size_t first);
  // Each fails if so many would not fit into the memory.
  void require_room(size_t nodes) const;
  void require_room_for_edges(size_t count) const;
  size_t most_edges() const;
  // Adds those of the nodes prefix1 to prefixCOUNT that no edge named. It comes after all edges, and
  // with the prefixes in their order.
  void complete_side(const std::string& prefix, size_t count);
  // For formats in which each edge says whether it is directed: one flag for each of `edges`. Among directed
  // edges, an undirected one stands for both directions.
  void set_directions(const std::vector<bool>& is_directed);
  void warn_of_unused_weight(std::string_view attribute);

 private:
  std::unordered_map<std::string_view, uint32_t> index_;
};

std::string at_line(size_t line, const std::string& text);
[[noreturn]] void fail_at(size_t line, const std::string& cause);
std::string shown(std::string_view text);
// The first few of these, each as `shown` gives it, with commas between them.
std::string shown_list(const std::vector<std::string_view>& texts);
std::string lower_case(std::string_view text);
// Without white space or no-break spaces at its ends.
std::string_view trimmed(std::string_view text);
std::optional<double> to_number(std::string_view text);
// A whole number from `least` to `greatest`, or else a failure that calls it no possible `what`.
size_t to_count(std::string_view text, size_t line, double least, double greatest, const char* what);
// Whether this is one of the words, which stand between spaces.
bool among(std::string_view word, std::string_view words);
// What programs write for a value that they lack, such as NA.
bool means_missing(std::string_view word);
// Fails unless it is a finite number that is not negative.
double to_weight(std::string_view text, size_t line, const char* noun = "weight");

// Calls take(line number, line) on the lines that are not blank, after the first `skipped`, until it returns
// false.
template <class Take>
void for_lines(std::string_view text, size_t skipped, const Take& take) {
  for (size_t number = 1; !text.empty(); ++number) {
    Polling::step();
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    if (number > skipped && !trimmed(line).empty() && !take(number, line)) return;
  }
}

}  // namespace readers
