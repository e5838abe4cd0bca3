// Pajek: *Vertices, numbered from 1, and then *Edges, *Arcs, lists of either, or a *Matrix. Nodes go by their
// labels if all have distinct ones.
#include <unordered_set>

#include "formats/formats.hpp"
#include "tables/numerals.hpp"

namespace readers {
namespace {

using Words = std::vector<std::string_view>;

Words words_of(std::string_view line, size_t number) {
  Words words;
  while (!(line = trimmed(line)).empty()) {
    const bool quoted = line[0] == '"';
    size_t end = quoted ? line.find('"', 1) : line.find_first_of(" \t");
    while (quoted && end != std::string_view::npos && line[end - 1] == '\\') end = line.find('"', end + 1);
    if (quoted && end == std::string_view::npos) fail_at(number, "a quote is not closed");
    words.push_back(line.substr(0, end).substr(quoted ? 1 : 0));
    line = end == std::string_view::npos ? "" : line.substr(end + 1);
  }
  return words;
}

class Pajek {
 public:
  explicit Pajek(Reading& reading) : reading_(reading) {}

  void read(std::string_view text) {
    for_lines(text, 0, [&](size_t number, std::string_view line) {
      line = trimmed(line);
      line_ = number;
      if (line.starts_with('*')) {
        open_section(words_of(line, number));
      } else if (!line.starts_with('%') && section_ != "other") {
        read_row(words_of(line, number));
      }
      return true;
    });
    close_matrix();
    name_nodes();
    reading_.full_matrix = matrices_ == 1 && first_mode_ == 0 && !lists_edges_;
    if (!directions_.empty() && !reading_.full_matrix) reading_.set_directions(directions_);
    if (timed_)
      reading_.warnings.emplace_back("the times of its edges are ignored, so every edge counts throughout");
    if (relations_.size() > 1)
      reading_.warnings.push_back("it has " + std::to_string(relations_.size()) +
                                  " relations, whose edges add up");
  }

 private:
  void open_section(const Words& words) {
    close_matrix();
    const std::string name = lower_case(words[0].substr(1));
    if (name == "network" && counted_) fail_at(line_, "only one network is allowed");
    // A project file goes on with partitions and vectors, each with a *Vertices of its own.
    if (among(name, " partition vector permutation cluster hierarchy ") || section_ == "other") {
      section_ = "other";
      return;
    }
    if (!among(name, " network vertices edges arcs edgeslist arcslist matrix "))
      fail_at(line_, "the section " + shown(words[0]) + " is unknown");
    if (name != "network" && (name == "vertices") == counted_)
      fail_at(line_, "there must be one *Vertices, before all edges");
    section_ = name;
    if (name == "vertices") count_nodes(words);
    matrices_ += name == "matrix" ? 1 : 0;
    if (words.size() > 1 && words[1].starts_with(':')) relations_.insert(words[1]);
  }

  void count_nodes(const Words& words) {
    const size_t nodes = to_count(words.size() > 1 ? words[1] : "", line_, 0, 1e15, "number of vertices");
    reading_.number_nodes(nodes, 1);
    first_mode_ = words.size() > 2
                      ? to_count(words[2], line_, 0, static_cast<double>(nodes) - 1, "size of the first mode")
                      : 0;
    counted_ = true;
  }

  uint32_t node(std::string_view word) const {
    return static_cast<uint32_t>(to_count(word, line_, 1, static_cast<double>(reading_.numbered), "vertex") -
                                 1);
  }

  void read_row(const Words& words) {
    const bool directed = section_.starts_with("arcs");
    if (section_ == "vertices") {
      labels_[node(words[0])] = words.size() > 1 ? words[1] : "";
    } else if (section_ == "matrix") {
      std::ranges::for_each(words, [&](std::string_view word) { read_matrix_entry(word); });
    } else if (section_.ends_with("list")) {
      for (size_t i = 1; i < words.size(); ++i) add({node(words[0]), node(words[i]), 1}, directed);
    } else if (counted_ && words.size() >= 2) {
      // Letters after the two ends say how to draw the edge, and brackets hold its times.
      const bool weighted = words.size() > 2 && (means_missing(words[2]) || starts_like_number(words[2]));
      timed_ = timed_ || words.back().ends_with(']');
      add({node(words[0]), node(words[1]), weighted ? to_weight(words[2], line_) : 1}, directed);
    } else {
      fail_at(line_, "expected *Vertices, and then two vertices for each edge");
    }
  }

  // With two modes, the rows are the first mode and the columns the second, and no edge has a direction.
  size_t matrix_columns() const { return reading_.numbered - first_mode_; }
  size_t matrix_entries() const {
    return (first_mode_ > 0 ? first_mode_ : reading_.numbered) * matrix_columns();
  }

  void read_matrix_entry(std::string_view word) {
    if (entries_ == matrix_entries()) fail_at(line_, "the matrix has too many entries");
    const Edge edge{static_cast<uint32_t>(entries_ / matrix_columns()),
                    static_cast<uint32_t>(first_mode_ + entries_ % matrix_columns()), to_weight(word, line_)};
    if (edge.weight > 0) add(edge, first_mode_ == 0);
    ++entries_;
  }

  void close_matrix() {
    if (section_ == "matrix" && entries_ < matrix_entries()) fail_at(line_, "the matrix has too few entries");
    entries_ = 0;
  }

  void add(Edge edge, bool directed) {
    if (reading_.settings.weight == "none") edge.weight = 1;
    reading_.edges.push_back(edge);
    directions_.push_back(directed);
    lists_edges_ = lists_edges_ || section_ != "matrix";
  }

  void name_nodes() {
    std::unordered_set<std::string_view> distinct;
    for (const auto& [vertex, label] : labels_) distinct.insert(label);
    distinct.erase("");
    if (distinct.empty() || reading_.settings.node_names == "id") return;
    if (distinct.size() < reading_.numbered) {
      reading_.notes.emplace_back("its nodes go by their numbers, for not each has a label of its own");
      return;
    }
    for (uint32_t vertex = 0; vertex < reading_.numbered; ++vertex) {
      reading_.aliases.push_back(std::to_string(vertex + 1));
      reading_.ids.emplace_back(labels_[vertex]);
    }
  }

  Reading& reading_;
  std::string section_;
  std::unordered_map<uint32_t, std::string_view> labels_;  // of the vertices that have a row
  std::vector<bool> directions_;
  std::unordered_set<std::string_view> relations_;
  size_t line_ = 0, first_mode_ = 0, entries_ = 0, matrices_ = 0;
  bool counted_ = false, lists_edges_ = false, timed_ = false;
};

}  // namespace

void read_pajek(std::string_view text, Reading& reading) { Pajek(reading).read(text); }

}  // namespace readers
