// A YAML value that remembers where it was written.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>
#include "support/input_file.hpp"

namespace gmfg::core {

struct Source {
  std::string name;              // for messages
  std::filesystem::path folder;  // against which its paths are resolved
  bool has_lines = true;
  // Those of its paths that have been read, so that none is read again.
  std::shared_ptr<InputFiles> inputs = std::make_shared<InputFiles>();
};

struct Node {
  enum class Kind { null, scalar, list, map };

  Kind kind = Kind::null;
  std::string text;         // of a scalar
  std::vector<Node> items;  // of a list or a map
  std::string key;          // of an item of a map
  bool is_text = false;     // quoted, so never a number
  bool defaulted = false;   // filled in by validation

  std::shared_ptr<const InputFile>
      input;  // what its text names; set by validation, unless it came from memory
  std::shared_ptr<const Source> source;
  int line = 0;
  std::string path;  // such as learner.0.rate

  bool is_null() const { return kind == Kind::null; }
  bool is_scalar() const { return kind == Kind::scalar; }
  bool is_list() const { return kind == Kind::list; }
  bool is_map() const { return kind == Kind::map; }

  const Node* find(std::string_view wanted) const;
  Node* find(std::string_view wanted);
  // Adds or replaces an item of a map.
  Node& set(const std::string& name, Node value);
  void erase(std::string_view name);

  // A new value that stands where this one does.
  Node like(Kind new_kind, std::string new_text = {}) const;
  // An empty value for a key that this map lacks, so that errors about it point here.
  Node absent(const std::string& name) const;
  // Gives every value below this one its path.
  void name_paths();
  // Of this value and of all below it.
  void set_source(const std::shared_ptr<const Source>& origin);
  // The same content, wherever it was written.
  bool equals(const Node& other) const;

  // "file:line: path", and a BadInput that starts with it.
  std::string where() const;
  [[noreturn]] void fail(const std::string& message) const;
  // Fails on the first key that is not among these.
  void allow_keys(const std::vector<std::string>& known, const std::string& owner) const;
  // What was found, for "expected ..., found ...".
  std::string shown() const;
};

// Applies `key.path = value`. A bare plugin name on the way becomes {name: ...}; numbers index lists.
void override_key(Node& root, const std::string& key_path, Node value);

}  // namespace gmfg::core
