// What a command of the program declares and receives.
#pragma once

#include <boost/program_options.hpp>
#include <optional>
#include <string>
#include <vector>

namespace gmfg::cli {

namespace options = boost::program_options;

class Arguments {
 public:
  Arguments(options::variables_map values, std::vector<std::string> operands)
      : values_(std::move(values)), operands_(std::move(operands)) {}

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
  int (*run)(const Arguments& arguments);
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
