#include "labels/division.hpp"

#include <cmath>
#include <numeric>
#include <queue>

#include "loading/label_groups.hpp"

namespace gmfg::core {
namespace {

// Whole numbers keep the edges of equal classes free of accumulated rounding.
Division division_by_counts(const std::vector<size_t>& counts) {
  Division division;
  const auto total = static_cast<double>(std::accumulate(counts.begin(), counts.end(), size_t{0}));
  double before = 0;
  for (const size_t count : counts) {
    division.equal = division.equal && count == counts[0];
    const auto size = static_cast<double>(count);
    division.shares.push_back(size / total);
    division.labels.push_back((before + size / 2) / total);
    before += size;
    division.edges.push_back(before / total);
  }
  return division;
}

// Each group gets one class, and each further class goes to the group whose classes are the widest.
std::vector<size_t> classes_of_each_group(size_t classes, const LabelGroups& groups) {
  std::vector<size_t> counts(groups.count(), 1);
  std::priority_queue<std::pair<double, size_t>> widest;
  const auto offer = [&](size_t group) {
    widest.emplace((groups.edges[group + 1] - groups.edges[group]) / static_cast<double>(counts[group]),
                   group);
  };
  for (size_t group = 0; group < counts.size(); ++group) offer(group);
  for (size_t given = counts.size(); given < classes; ++given) {
    const size_t group = widest.top().second;
    widest.pop();
    ++counts[group];
    offer(group);
  }
  return counts;
}

Division unequal_division(size_t classes, const LabelGroups& groups) {
  Division division;
  division.equal = false;
  const std::vector<size_t> counts = classes_of_each_group(classes, groups);
  for (size_t group = 0; group < counts.size(); ++group) {
    const double from = groups.edges[group], to = groups.edges[group + 1];
    const auto count = static_cast<double>(counts[group]);
    for (size_t i = 0; i < counts[group]; ++i) {
      division.shares.push_back((to - from) / count);
      division.labels.push_back(std::lerp(from, to, (static_cast<double>(i) + 0.5) / count));
      division.edges.push_back(std::lerp(from, to, static_cast<double>(i + 1) / count));
    }
  }
  return division;
}

}  // namespace

Fit fit_of_equal_classes(size_t classes, const LabelGroups& groups) {
  if (classes < groups.count()) return Fit::too_few;
  const auto count = static_cast<double>(classes);
  const auto inside_a_class = [&](double edge) {
    return std::abs(edge - std::round(edge * count) / count) > edge_slack;
  };
  return std::ranges::any_of(groups.edges, inside_a_class) ? Fit::straddling : Fit::aligned;
}

Division equal_division(size_t classes) { return division_by_counts(std::vector<size_t>(classes, 1)); }

Division division_by_nodes(const Nodes& nodes, const LabelGroups& groups) {
  std::vector<size_t> counts(nodes.classes);
  for (const uint32_t label_class : nodes.class_of) {
    if (label_class >= counts.size()) throw std::runtime_error("a node lies in a class that does not exist");
    ++counts[label_class];
  }
  if (std::ranges::count(counts, 0) > 0) throw std::runtime_error("a class has no node");
  Division division = division_by_counts(counts);
  if (groups.names.size() == nodes.classes) {
    division.names = groups.names;
  } else if (nodes.ids.size() == nodes.classes) {
    division.names.resize(nodes.classes);
    for (size_t node = 0; node < nodes.classes; ++node)
      division.names[nodes.class_of[node]] = nodes.ids[node];
  }
  return division;
}

Division division_by_groups(size_t classes, const LabelGroups& groups) {
  const Fit fit = fit_of_equal_classes(classes, groups);
  if (fit == Fit::too_few) return equal_division(classes);
  Division division = fit == Fit::straddling ? unequal_division(classes, groups) : equal_division(classes);
  for (size_t d = 0, group = 0; !groups.names.empty() && d < classes; ++d) {
    while (division.labels[d] > groups.edges[group + 1]) ++group;
    division.names.push_back(groups.names[group]);
  }
  return division;
}

size_t drop_empty_groups(LabelGroups& groups) {
  if (groups.count() == 0) return 0;
  LabelGroups kept{{0}, {}, groups.are_classes};
  for (size_t group = 0; group < groups.count(); ++group) {
    if (groups.edges[group + 1] - kept.edges.back() <= 2 * edge_slack) continue;
    kept.edges.push_back(groups.edges[group + 1]);
    if (!groups.names.empty()) kept.names.push_back(groups.names[group]);
  }
  kept.edges.back() = 1;
  std::swap(groups, kept);
  return kept.count() - groups.count();
}

}  // namespace gmfg::core
