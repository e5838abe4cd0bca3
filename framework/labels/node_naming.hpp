// Version 1.1 knew the nodes in the GraphML of yEd and Cytoscape only by their ids. A configuration written
// for it names them so, in values by class and in further networks, and must keep working.
#pragma once

#include "labels/layers.hpp"

namespace gmfg::core {

// The run's layers. Their nodes go by an editor's labels, unless the configuration fits only their ids.
std::shared_ptr<Layers> layers_as_named(const Experiment& experiment, const Plugin& game, Console& console);

}  // namespace gmfg::core
