// What a command of the program declares and receives.
#pragma once

#include <boost/program_options.hpp>
#include <optional>
#include <string>
#include <vector>

#include "run/session.hpp"

namespace gmfg::cli {

namespace options = boost::program_options;

// What the Python package's command adds to the program.
struct Caller {
  std::vector<std::string> program;  // the words that start it again; empty for the one beside the library
  binding::Plugins plugins;
};

class Arguments : public core::Options {
 public:
  Arguments(const options::variables_map& values, std::vector<std::string> operands, const Caller& caller);

  const Caller& caller() const { return caller_; }
  const std::string& operand(size_t index) const { return operands_[index]; }
  std::vector<std::string> texts(const char* name) const;
  // The file that the first operand names, with each --set.
  core::Configuration configuration() const;
  core::RunOptions run_options() const;

 private:
  std::vector<std::string> operands_;
  const Caller& caller_;
};

struct Outcome {
  core::Json facts{};  // what the command prints
  int status = 0;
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

// One line of a summary.
void print_line(const char* name, const std::string& text);
// The lines of the key `estimate`, if there is one.
void print_estimate(const core::Json& facts);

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
