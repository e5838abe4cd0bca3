// What a command of the program declares and receives.
#pragma once

#include <boost/program_options.hpp>
#include <optional>
#include <string>
#include <vector>

#include "run/session.hpp"

namespace gmfg::cli {

namespace options = boost::program_options;

class Arguments {
 public:
  Arguments(options::variables_map values, std::vector<std::string> operands, const door::Caller& caller)
      : values_(std::move(values)), operands_(std::move(operands)), caller_(caller) {}

  const door::Caller& caller() const { return caller_; }
  core::Console console() const { return core::Console(has("quiet"), caller_); }
  // From now on, a signal stops the work where it can be taken up again.
  void catch_interrupts() const;
  // The file that the first operand names, with the caller's keys and each --set.
  core::Node configuration() const;
  core::RunOptions run_options() const;

  const std::string& operand(size_t index) const { return operands_[index]; }
  bool has(const char* name) const { return values_.count(name) > 0; }
  std::optional<std::string> text(const char* name) const;
  std::vector<std::string> texts(const char* name) const;
  // Reads as YAML's integers do, so 1e5 is one.
  std::optional<int64_t> integer(const char* name, double least, double greatest) const;
  std::vector<int64_t> integers(const char* name, double least, double greatest) const;
  int threads() const;

 private:
  options::variables_map values_;
  std::vector<std::string> operands_;
  const door::Caller& caller_;
};

struct Outcome {
  core::Json facts{};  // what the command prints, or what a caller in this process gets
  int status = 0;
  std::vector<door::File> files{};
};

struct Option {
  enum Takes { nothing, one, many };
  const char* name;
  Takes takes;
  const char* value_name;
  const char* help;
};

struct Command {
  const char* name;
  std::vector<const char*> operands;
  const char* summary;
  std::vector<Option> options;
  Outcome (*run)(const Arguments& arguments);
  void (*print)(const core::Json& facts) = nullptr;  // unless it prints as it goes, or --json is given
};

inline const Option threads_option{"threads", Option::one, "N", "threads to use (default: all cores)"};
inline const Option out_option{"out", Option::one, "DIR",
                               "the result folder (default: a new one under runs/)"};
inline const Option force_option{"force", Option::nothing, "", "replace the results in the folder"};
inline const Option quiet_option{"quiet", Option::nothing, "", "show no progress and no notes"};
inline const Option set_option{"set", Option::many, "KEY=VALUE", "change one key, as in game.recovery=0.2"};
inline const Option plugin_path_option{"plugin-path", Option::many, "DIR",
                                       "also search this folder for plugins"};

// The outcome of a run that has ended: these facts and its folder, or else its files.
Outcome outcome_of(core::Session& session, core::Json facts);
// One line of a summary.
void print_line(const char* name, const std::string& text);
// The lines of the key `estimate`, if there is one.
void print_estimate(const core::Json& facts);

// Picks the command, parses its options, and runs it.
Outcome dispatch(const std::vector<std::string>& words, const door::Caller& caller);

Command run_command();
Command evaluate_command();
Command equilibria_command();
Command list_command();
Command describe_command();
Command new_command();
Command check_command();
Command play_command();
Command sweep_command();
Command report_command();

}  // namespace gmfg::cli
