// The one way into the host library for the program and the Python package. They are built with it, so this
// may change from one release to the next; other programs use gmfg/solve.hpp.
#pragma once

#include <gmfg/abi.h>

#include <atomic>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace gmfg::door {

// Plugins that are in no library file. They must outlive the command.
struct Guests {
  std::string origin;  // stands for the file in messages
  std::vector<const gmfg_plugin*> plugins;
  std::string fault;  // why there are none
};

// What the caller adds to a command. The functions may be called on any thread, and must not throw.
struct Caller {
  std::vector<std::string> program;  // the words that start `gmfg`; empty for the one beside the library
  Guests given;                      // found before all others
  std::vector<Guests> installed;     // found just before the built-in ones
  std::function<Guests(const std::string& file)> load_python;

  // The command then prints nothing, leaves the signals alone, starts no process and makes no folder unasked.
  bool in_process = false;
  std::string keys;  // a YAML mapping that is laid over the configuration, whose file name may then be empty
  std::vector<std::string> dropped_keys;  // of the file, before that: `key` or `key.part`
  std::function<void(bool is_warning, const std::string& text)> tell;
  std::function<void(const std::string& line)> show_progress;  // an empty line ends it
  const std::atomic<bool>* stop = nullptr;                     // acts as Ctrl-C
};

struct File {
  std::string name, bytes;
};

struct Reply {
  int status = 0;  // the program's exit status
  std::string error, json;
  std::vector<File> files;  // the results of a run that has no folder
};

// Carries out the words that follow `gmfg` on a command line.
Reply command(const std::vector<std::string>& words, const Caller& caller = {});

// Whether this folder holds a whole run, which this release can read.
Reply check_run(const std::string& folder);
// Passes numbers [times][rows][classes] through the graphon of a configuration file, in place.
Reply mix(const std::string& configuration, const Caller& caller, size_t rows, std::span<double> numbers);

}  // namespace gmfg::door
