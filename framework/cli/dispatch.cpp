#include <fmt/core.h>

#include <gmfg/error.hpp>
#include <iostream>

#include <csignal>
#include "cli/command.hpp"
#include "support/interrupt.hpp"
#include "support/words.hpp"

namespace gmfg::cli {
namespace {

std::string usage(const Command& command) {
  std::string text = command.name;
  for (const char* operand : command.operands) text += std::string(" ") + operand;
  return text;
}

void print_overview(const std::vector<Command>& commands, std::FILE* to) {
  fmt::print(to,
             "gmfg computes and learns equilibria of graphon mean field games.\n\nUsage: gmfg COMMAND "
             "[OPTIONS]\n\n");
  for (const Command& command : commands) fmt::print(to, "  {:<19}{}\n", usage(command), command.summary);
  fmt::print(to,
             "\n'gmfg COMMAND --help' lists a command's options, and 'gmfg --version' gives the version.\n");
}

// Boost takes the next word as an option's value, whatever it is. An empty shell variable leaves none.
void refuse_option_as_value(const options::option& given) {
  const std::vector<std::string>& words = given.original_tokens;
  if (words.size() < 2 || !(words[1].starts_with("--") || words[1] == "-h")) return;
  throw BadInput(fmt::format("{0} needs a value, but {1} follows it. If that is the value, write {0}={2}",
                             words[0], core::in_quotes(words[1]), words[1]));
}

Outcome execute(const Command& command, const std::vector<std::string>& words, const Caller& caller) {
  options::options_description declared("Options", 100);
  std::vector<std::string> names;
  for (const Option& option : command.options) {
    names.push_back(std::string("--") + option.name);
    auto add = declared.add_options();
    if (option.takes == Option::nothing) add(option.name, option.help);
    if (option.takes == Option::one)
      add(option.name, options::value<std::string>()->value_name(option.value_name), option.help);
    if (option.takes == Option::many)
      add(option.name, options::value<std::vector<std::string>>()->value_name(option.value_name),
          option.help);
  }
  declared.add_options()("help,h", "show this help");

  options::variables_map values;
  std::vector<std::string> operands;
  try {
    // An abbreviation that works today would break when a later release adds an option.
    const int style =
        options::command_line_style::default_style & ~options::command_line_style::allow_guessing;
    const auto parsed = options::command_line_parser(words).options(declared).style(style).run();
    std::ranges::for_each(parsed.options, refuse_option_as_value);
    options::store(parsed, values);
    operands = options::collect_unrecognized(parsed.options, options::include_positional);
  } catch (const options::unknown_option& fault) {
    throw BadInput(fault.what() + ("." + core::suggestion(fault.get_option_name(), names)));
  } catch (const options::error& fault) {
    throw BadInput(fault.what());
  }
  if (values.count("help") > 0) {
    std::cout << command.summary << ".\n\nUsage: gmfg " << usage(command) << " [OPTIONS]\n\n" << declared;
    return {};
  }
  if (operands.size() != command.operands.size()) {
    const std::string fault =
        operands.size() < command.operands.size()
            ? command.operands[operands.size()] + std::string(" is missing")
            : core::in_quotes(operands[command.operands.size()]) + " is one word too many";
    throw BadInput(fault + ". Usage: gmfg " + usage(command) + " [OPTIONS]");
  }
  const core::Console console({.quiet = values.count("quiet") > 0});
  const Arguments arguments(values, std::move(operands), caller);
  Outcome outcome = command.run(arguments);
  if (command.print != nullptr && !outcome.facts.is_null())
    arguments.has("json") ? fmt::print("{}\n", core::json_text(outcome.facts, 2))
                          : command.print(outcome.facts);
  return outcome;
}

Outcome dispatch(const std::vector<std::string>& words, const Caller& caller) {
  const std::vector<Command> commands{
      run_command(),    evaluate_command(), equilibria_command(), sweep_command(), play_command(),
      report_command(), list_command(),     describe_command(),   new_command(),   check_command()};
  if (words.empty() || words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
    print_overview(commands, words.empty() ? stderr : stdout);
    return {.status = words.empty() ? 2 : 0};
  }
  if (words[0] == "--version") {
    fmt::print("gmfg {} (plugin ABI {}.{})\n", GMFG_VERSION, GMFG_ABI_MAJOR, GMFG_ABI_MINOR);
    return {};
  }
  std::vector<std::string> names;
  for (const Command& command : commands) {
    if (words[0] == command.name) return execute(command, {words.begin() + 1, words.end()}, caller);
    names.emplace_back(command.name);
  }
  throw BadInput("unknown command " + core::in_quotes(words[0]) + "." + core::suggestion(words[0], names));
}

}  // namespace
}  // namespace gmfg::cli

int gmfg::binding::run_program(const std::vector<std::string>& words, const std::vector<std::string>& program,
                               const Plugins& plugins) {
  constexpr int failed = 1, bad_input = 2, stopped = 130;
  std::signal(SIGXFSZ, SIG_IGN);  // a file size limit then fails a write, as a full disk does
  std::signal(SIGCHLD, SIG_DFL);  // if our parent ignores it, we could not learn how a child ended
  const auto refusal = [](int status, const char* text) {
    std::fprintf(stderr, "%s%s\n", status == stopped ? "" : "error: ", text);
    return status;
  };
  try {
    return cli::dispatch(words, {program, plugins}).status;
  } catch (const BadInput& fault) {
    return refusal(bad_input, fault.what());
  } catch (const core::Interrupted& fault) {
    return refusal(stopped, fault.what());
  } catch (const std::bad_alloc&) {
    return refusal(failed, "out of memory");
  } catch (const std::exception& fault) {
    return refusal(failed, fault.what());
  }
}
