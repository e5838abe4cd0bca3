#include "config/inputs.hpp"

#include <gmfg/error.hpp>
#include "yaml/scalars.hpp"
#include "yaml/yaml.hpp"

namespace gmfg::core {
namespace {

template <class AnyNode, class Visit>
void for_scalars(AnyNode& node, const Visit& visit) {
  if (node.is_scalar()) visit(node);
  for (auto& item : node.items) for_scalars(item, visit);
}

std::string path_of_copy(const std::string& text) {
  return stored_path_of({text}, fs::path(text).extension().string());
}

// Version 1.1 named the inputs in a result folder by absolute paths, and the cells of a sweep shared theirs.
fs::path locate(const Node& node) {
  const fs::path named = read_path(node), &home = node.source->folder;
  std::error_code fault;
  for (const fs::path& folder : {home, home.parent_path()}) {
    if (const fs::path own = folder / "inputs" / named.filename();
        is_stored_path(named) && fs::exists(own, fault))
      return own;
  }
  // A run that a search found starts from itself.
  const bool is_found = node.key == "start_from" && named.filename().string().starts_with("equilibrium_") &&
                        !fs::exists(home / path_of_copy(node.text), fault);
  const fs::path copy =
      is_found && node.source->name.ends_with("config.yaml") ? home : home / path_of_copy(node.text);
  return !fs::exists(named, fault) && fs::exists(copy, fault) ? copy : named;
}

std::shared_ptr<const InputFile> read_before(const Node& node,
                                             std::shared_ptr<const InputFile> now = nullptr) {
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  InputFiles& known = *node.source->inputs;
  if (now) known.emplace(node.text, std::move(now));
  return known.contains(node.text) ? known[node.text] : nullptr;
}

void add_members(const InputFile& input, const std::string& path, Files& files) {
  for (const auto& [member, bytes] : input.members())
    files[member.empty() ? path : (fs::path(path) / member).string()] = bytes;
}

void move_inside(Node& node, Files& files) {
  node.text = node.input->stored_path();
  add_members(*node.input, node.text, files);
}

}  // namespace

std::shared_ptr<const InputFile> find_input(const Node& node) {
  if (node.input) return node.input;
  if (auto known = read_before(node)) return known;
  const fs::path path = locate(node);
  if (std::error_code fault; !fs::is_regular_file(path, fault) && !fs::exists(path / "summary.json", fault))
    return nullptr;
  try {
    return read_before(node, std::make_shared<InputFile>(path));
  } catch (const BadInput& fault) {
    node.fail(fault.what());
  }
}

Node input_node(const Node& place, std::shared_ptr<const InputFile> input) {
  Node node = path_node(place, input->path().empty() ? fs::path(input->stored_path()) : input->path());
  node.input = std::move(input);
  return node;
}

InputFiles inputs_of(const Node& root) {
  InputFiles inputs;
  for_scalars(root, [&](const Node& node) {
    if (node.input) inputs[node.text] = node.input;
  });
  return inputs;
}

void attach_inputs(Node& root, const InputFiles& inputs) {
  for_scalars(root, [&](Node& node) {
    if (inputs.contains(node.text)) node.input = inputs.at(node.text);
  });
}

void find_stored_inputs(Node& root, bool others_too) {
  for (Node& item : root.items) {
    if (item.key == "plugin_paths") continue;
    for_scalars(item, [&](Node& node) {
      if (is_stored_path(node.text) || (others_too && node.text.starts_with('/')))
        node.input = find_input(node);
    });
  }
}

Files stored_configuration(Node root, size_t most_copied_bytes) {
  Files files;
  for_scalars(root, [&](Node& node) {
    if (!node.input || node.text == ".") return;
    if (!node.input->is_on_disk() || is_stored_path(node.input->path())) return move_inside(node, files);
    if (node.input->size() <= most_copied_bytes) add_members(*node.input, path_of_copy(node.text), files);
  });
  files["config.yaml"] = owned_bytes(yaml_document(root));
  return files;
}

Files packed_configuration(Node root) {
  Files files;
  for_scalars(root, [&](Node& node) {
    if (!node.input) node.input = read_before(node);
    if (node.input && node.text != ".") move_inside(node, files);
  });
  if (Node* paths = root.find("plugin_paths"))
    for_scalars(*paths, [](Node& node) { node = path_node(node, read_path(node)); });
  files["config.yaml"] = owned_bytes(yaml_document(root));
  return files;
}

InputFiles inputs_among(const Files& files) {
  std::map<fs::path, Files> found;
  for (const auto& [name, bytes] : files) {
    const fs::path path = name;
    if (is_stored_path(path)) found[path][""] = bytes;
    if (is_stored_path(path.parent_path())) found[path.parent_path()][path.filename()] = bytes;
  }
  InputFiles inputs;
  for (auto& [path, members] : found)
    inputs[path] = std::make_shared<InputFile>(path.string(), std::move(members), path.extension().string());
  return inputs;
}

}  // namespace gmfg::core
