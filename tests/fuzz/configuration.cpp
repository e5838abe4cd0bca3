#include "config/experiment.hpp"
#include "sweep/grid.hpp"
#include "target.hpp"
#include "yaml/yaml.hpp"

using namespace gmfg::core;

void parse(std::string_view bytes) {
  static const auto registry = std::make_shared<const Registry>();
  const Source source{"input", "/nonexistent"};
  Node root = parse_yaml(bytes, source);
  if (root.find("sweep") != nullptr) root = Grid(root).cell(0).configuration;
  const std::string written = yaml_document(validate_experiment(root, registry).graphon);
  try {  // what passed must pass again once it is written out
    parse_yaml(written, source);
  } catch (const gmfg::BadInput& fault) {
    throw std::logic_error(fault.what());
  }
}
