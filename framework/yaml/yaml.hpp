// YAML text to Nodes and back.
#pragma once

#include "yaml/node.hpp"

namespace gmfg::core {

// One document, with aliases and merge keys expanded. Throws BadInput with the line.
Node parse_yaml(std::string_view bytes, const Source& source);
Node read_yaml(const std::filesystem::path& file);
// Applies settings of the form key.path=value, whose paths are relative to the working directory.
Node with_settings(Node root, const std::vector<std::string>& settings);

// A document with one line for each top-level key that fits on one, and the one-line form of any value.
std::string yaml_document(const Node& node);
std::string yaml_line(const Node& node);

}  // namespace gmfg::core
