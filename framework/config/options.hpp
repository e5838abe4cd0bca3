// The options of a command, which are no part of the configuration: flags, or keywords in Python.
#pragma once

#include <optional>
#include "yaml/node.hpp"

namespace gmfg::core {

class Options {
 public:
  // Errors about it name the option, as the user of the current console writes it.
  void set(const std::string& name, Node value);
  void set(const std::string& name, const std::string& word);

  bool has(const std::string& name) const { return values_.contains(name); }
  const Node& at(const std::string& name) const { return values_.at(name); }
  std::optional<std::string> text(const std::string& name) const;
  // Reads as YAML's integers do, so 1e5 is one.
  std::optional<int64_t> integer(const std::string& name, double least, double greatest) const;
  // From a list, whose items may hold several with commas between them.
  std::vector<int64_t> integers(const std::string& name, double least, double greatest) const;
  // 0 if it is not given.
  int threads() const;

 private:
  std::map<std::string, Node> values_;
};

}  // namespace gmfg::core
