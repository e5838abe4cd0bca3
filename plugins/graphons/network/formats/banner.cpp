#include "formats/banner.hpp"

#include <cmath>

namespace readers {
namespace {

std::vector<std::string> banner_words(std::string_view line) {
  std::vector<std::string> words;
  for (size_t at = 0;
       (at = line.find_first_not_of(" \t,:", at)) != std::string_view::npos && words.size() < 8;) {
    words.push_back(lower_case(line.substr(at, line.find_first_of(" \t,:", at) - at)));
    at += words.back().size();
  }
  words.resize(8);
  return words;
}

size_t count_in(const std::string& word) {
  return static_cast<size_t>(std::clamp(to_number(word).value_or(0), 0.0, 1e18));
}

}  // namespace

// KONECT: "% asym unweighted", then "% EDGES NODES NODES". SNAP: "# Directed graph: NAME", and
// "# Nodes: N Edges: M".
Banner banner_of(const Table& table) {
  Banner banner;
  for (size_t index = 0; index < table.preamble().size(); ++index) {
    const std::vector<std::string> words = banner_words(table.preamble()[index]);
    const auto is_noun = [](const std::string& word) { return among(word, " graph network "); };
    if (index == 0 && among(words[0], " sym asym bip ") && words[2].empty()) {
      banner = {true, true, words[0] == "asym", words[0] == "bip", 0};
    } else if (index == 1 && banner.konect && count_in(words[1]) > 0) {
      banner.edges = count_in(words[0]);
      if (banner.bipartite) banner.sides = {count_in(words[1]), count_in(words[2])};
    } else if (!banner.present && among(words[0], " directed undirected ") &&
               std::ranges::any_of(words, is_noun)) {
      banner.present = true;
      banner.directed = words[0] == "directed";
    } else if (words[0] == "nodes" && words[2] == "edges") {
      banner.edges = count_in(words[3]);
    }
  }
  return banner;
}

}  // namespace readers
