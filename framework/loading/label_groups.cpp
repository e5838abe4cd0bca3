#include "loading/label_groups.hpp"

#include <fmt/core.h>

#include <cmath>

#include "support/words.hpp"

namespace gmfg::core {
namespace {

bool same_edge(double first, double second) { return std::abs(first - second) <= edge_slack; }
bool has_names(const LabelGroups& groups) { return !groups.names.empty(); }

void require_same_people(const LabelGroups& first, const LabelGroups& second) {
  if (first.count() != second.count())
    throw BadInput(fmt::format("its graphons have {} and {} named groups, and need the same ones",
                               first.count(), second.count()));
  for (size_t group = 0; group < first.count(); ++group) {
    if (first.names[group] != second.names[group]) {
      throw BadInput(
          fmt::format("its graphons need the same groups in the same order, but group {} is {} in "
                      "one and {} in another",
                      group + 1, in_quotes(first.names[group]), in_quotes(second.names[group])));
    }
  }
  if (!std::ranges::equal(first.edges, second.edges, same_edge))
    throw BadInput("its graphons give their groups different sizes, but nobody changes group over time");
}

}  // namespace

LabelGroups checked(LabelGroups groups) {
  std::vector<double>& edges = groups.edges;
  if (edges.empty()) return groups;
  const auto falls = [](double edge, double next) { return !(next >= edge); };
  if (const auto at = std::ranges::adjacent_find(edges, falls); at != edges.end())
    throw std::runtime_error(
        fmt::format("the edges of its groups must rise, but {} follows {}", at[1], at[0]));
  if (!same_edge(edges.front(), 0) || !same_edge(edges.back(), 1)) {
    throw std::runtime_error(fmt::format("the edges of its groups must run from 0 to 1, not from {} to {}",
                                         edges.front(), edges.back()));
  }
  edges.front() = 0;
  edges.back() = 1;
  return groups;
}

LabelGroups common_groups(std::vector<LabelGroups> parts, bool networks) {
  std::erase_if(parts, [](const LabelGroups& part) { return part.count() == 0; });
  if (parts.empty()) return {};
  const auto named = std::ranges::find_if(parts, has_names);
  LabelGroups common;
  for (const LabelGroups& part : parts) {
    if (has_names(part) && networks && part.names != named->names) return {};
    if (has_names(part)) require_same_people(*named, part);
    common.edges.insert(common.edges.end(), part.edges.begin(), part.edges.end());
    common.are_classes = common.are_classes || part.are_classes;
  }
  std::ranges::sort(common.edges);
  common.edges.erase(std::unique(common.edges.begin(), common.edges.end(), same_edge), common.edges.end());
  common.edges.back() = 1;
  for (size_t group = 0; named != parts.end() && group < common.count(); ++group) {
    const double middle = (common.edges[group] + common.edges[group + 1]) / 2;
    common.names.push_back(
        named->names[std::ranges::upper_bound(named->edges, middle) - named->edges.begin() - 1]);
  }
  return common;
}

}  // namespace gmfg::core
