// The groups of labels that graphons state: checking them, and joining those of several graphons.
#pragma once

#include <gmfg/graphon.hpp>

namespace gmfg::core {

// Edges that are closer than this differ only by rounding.
constexpr double edge_slack = 1e-12;

// Throws unless the edges run from 0 to 1 without falling. The ends come back exact.
LabelGroups checked(LabelGroups groups);
// The coarsest groups that straddle no edge of any part. They keep their names where the parts agree on them.
// Parts that give one label to different names are refused, unless they are networks, whose nodes are
// matched by id.
LabelGroups common_groups(std::vector<LabelGroups> parts, bool networks);

}  // namespace gmfg::core
