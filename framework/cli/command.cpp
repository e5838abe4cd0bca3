#include "cli/command.hpp"

#include <fmt/core.h>

#include "support/interrupt.hpp"
#include "support/limits.hpp"
#include "support/words.hpp"
#include "yaml/scalars.hpp"
#include "yaml/yaml.hpp"

namespace gmfg::cli {
namespace {

int64_t to_integer(const char* name, const std::string& text, double least, double greatest) {
  core::Node place;
  place.source = std::make_shared<core::Source>(core::Source{std::string("--") + name, {}, false});
  return core::read_integer(core::word_node(place, text), {least, greatest});
}

}  // namespace

std::optional<std::string> Arguments::text(const char* name) const {
  return has(name) ? std::optional(values_[name].as<std::string>()) : std::nullopt;
}

std::vector<std::string> Arguments::texts(const char* name) const {
  return has(name) ? values_[name].as<std::vector<std::string>>() : std::vector<std::string>();
}

std::optional<int64_t> Arguments::integer(const char* name, double least, double greatest) const {
  const auto written = text(name);
  return written ? std::optional(to_integer(name, *written, least, greatest)) : std::nullopt;
}

std::vector<int64_t> Arguments::integers(const char* name, double least, double greatest) const {
  std::vector<int64_t> numbers;
  for (const std::string& list : texts(name)) {
    for (const std::string& item : core::split(list, ','))
      numbers.push_back(to_integer(name, item, least, greatest));
  }
  return numbers;
}

void Arguments::catch_interrupts() const {
  if (!caller_.in_process) core::catch_interrupts();
}

core::Node Arguments::configuration() const {
  if (caller_.keys.empty()) return core::with_settings(core::read_yaml(operand(0)), texts("set"));
  const core::Source source{"the arguments", std::filesystem::current_path(), false};
  core::Node root = core::with_settings(
      operand(0).empty() ? core::parse_yaml("{}", source) : core::read_yaml(operand(0)), {});
  for (const std::string& path : caller_.dropped_keys) {
    const std::vector<std::string> steps = core::split(path, '.');
    if (core::Node* owner = steps.size() > 1 ? root.find(steps[0]) : &root) owner->erase(steps.back());
  }
  for (const core::Node& item : core::parse_yaml(caller_.keys, source).items)
    core::override_key(root, item.key, item);
  return core::with_settings(std::move(root), texts("set"));
}

core::RunOptions Arguments::run_options() const {
  return {text("out"), caller_.in_process ? std::nullopt : std::optional(operand(0)), threads(), has("force"),
          has("resume")};
}

Outcome outcome_of(core::Session& session, core::Json facts) {
  if (session.folder() == nullptr) return {std::move(facts), 0, session.files()};
  facts["results"] = session.folder()->path().string();
  return {std::move(facts)};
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

int Arguments::threads() const {
  return static_cast<int>(integer("threads", 1, core::limits::threads).value_or(0));
}

}  // namespace gmfg::cli
