// The files and runs that a configuration names: how they are found, and how a result folder keeps them.
#pragma once

#include "yaml/node.hpp"

namespace gmfg::core {

// Null if there is no such file, and no finished run.
std::shared_ptr<const InputFile> find_input(const Node& node);
// A value that names this input, standing where `place` does.
Node input_node(const Node& place, std::shared_ptr<const InputFile> input);

// All that are attached to its values.
InputFiles inputs_of(const Node& root);
// Attaches to each value the input that its text names among these.
void attach_inputs(Node& root, const InputFiles& inputs);
// For a stored configuration, without asking its plugins: reads the inputs that lie in its folder, and
// perhaps the others.
void find_stored_inputs(Node& root, bool others_too);

// config.yaml and inputs/. A user's own file keeps its path, and gets a copy that serves once it is gone, if
// it has no more than so many bytes.
Files stored_configuration(Node root, size_t most_copied_bytes);
// The same for another machine: every input is inside.
Files packed_configuration(Node root);
// The inputs among such files.
InputFiles inputs_among(const Files& files);

}  // namespace gmfg::core
