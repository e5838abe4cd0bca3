// What the readers of all formats share: the user's settings, and the edges found so far.
#pragma once

#include <cstdint>
#include <deque>
#include <gmfg/error.hpp>
#include <optional>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace network {

constexpr size_t most_file_bytes = size_t{4} << 30U;  // after unpacking
constexpr size_t most_nodes = 100'000'000;

struct Settings {
  std::string format = "auto", delimiter = "auto", decimal = "auto";
  std::optional<std::vector<std::string>> columns{};
  std::optional<bool> header{}, directed{};
  std::optional<std::string> encoding{}, weight{};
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
  std::deque<std::string> ids;
  std::vector<Edge> edges;
  std::optional<bool> directed;  // if the format says
  bool full_matrix = false;      // each direction has an entry of its own
  std::vector<std::string> notes, warnings;

  uint32_t node(std::string_view id);
  bool has_node(std::string_view id) const { return index_.contains(id); }
  // Nodes named first, first + 1, and so on.
  void number_nodes(size_t count, size_t first);

 private:
  std::unordered_map<std::string_view, uint32_t> index_;
};

[[noreturn]] void fail_at(size_t line, const std::string& cause);
std::string shown(std::string_view text);
std::string lower_case(std::string_view text);
// Without white space or no-break spaces at its ends.
std::string_view trimmed(std::string_view text);
std::optional<double> to_number(std::string_view text);
// Fails unless it is a finite number that is not negative.
double to_weight(std::string_view text, size_t line);

}  // namespace network
