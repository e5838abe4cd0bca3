#include "cli/command.hpp"

#include <fmt/core.h>

#include "yaml/scalars.hpp"
#include "yaml/yaml.hpp"

namespace gmfg::cli {
Arguments::Arguments(const options::variables_map& values, std::vector<std::string> operands,
                     const Caller& caller)
    : operands_(std::move(operands)), caller_(caller) {
  for (const auto& [name, value] : values) {
    core::Node node =
        core::word_node({}, value.value().type() == typeid(std::string) ? value.as<std::string>() : "");
    if (const auto* words = boost::any_cast<std::vector<std::string>>(&value.value())) {
      node.kind = core::Node::Kind::list;
      for (const std::string& word : *words) node.items.push_back(core::word_node({}, word));
    }
    set(name, std::move(node));
  }
}

std::vector<std::string> Arguments::texts(const char* name) const {
  std::vector<std::string> words;
  if (has(name)) std::ranges::transform(at(name).items, std::back_inserter(words), &core::Node::text);
  return words;
}

core::Configuration Arguments::configuration() const {
  return {core::with_settings(core::read_yaml(operand(0)), texts("set")), caller_.plugins};
}

core::RunOptions Arguments::run_options() const {
  core::RunOptions options = core::RunOptions::from(*this);
  options.name_new_folder_after = operand(0);
  return options;
}

void print_line(const char* name, const std::string& text) { fmt::print("{:<15} {}\n", name, text); }

void print_estimate(const core::Json& facts) {
  if (!facts.contains("estimate")) return;
  const core::Json& estimate = facts["estimate"];
  const auto figure = [&](const char* name, int digits) {
    const core::Json& interval = estimate[name];
    return fmt::format("{} {:.{}g}, from {:.{}g} to {:.{}g}", name, interval["estimate"].get<double>(),
                       digits, interval["low"].get<double>(), digits, interval["high"].get<double>(), digits);
  };
  print_line("estimated", figure("exploitability", 3));
  print_line("estimated", figure("value", 6));
  print_line("",
             fmt::format("with {:g}% confidence, from {} further samples",
                         100 * estimate["confidence"].get<double>(), core::json_text(estimate["samples"])));
  print_line("", "if no chance that matters is far below 1 in " + core::json_text(estimate["draws"]));
}

}  // namespace gmfg::cli
