// What the program, the Python package or a C++ caller supplies to the host. Those are built with it, so this
// may change from one release to the next.
#pragma once

#include <gmfg/abi.h>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace gmfg::binding {

// Plugins that are in no library file.
struct PluginSet {
  std::string origin{};  // stands for the file in messages
  std::vector<std::shared_ptr<const gmfg_plugin>> plugins{};
  std::string fault{};  // why there are none
};

struct Plugins {
  PluginSet given{};                   // found before all others
  std::vector<PluginSet> installed{};  // found just before the built-in ones
  std::function<PluginSet(const std::string& file)> load_python{};
};

// It decides how messages spell an option.
enum class Front : uint8_t { program, python, library };

// Each function replaces stderr or the signals, if it is set. They may be called on any thread, and must not
// throw.
struct Listener {
  Front front = Front::program;
  bool quiet = false;
  std::function<void(bool is_warning, const std::string& text)> tell{};
  std::function<void(const std::string& line)> show_progress{};  // an empty line ends it
  std::function<bool()> interrupted{};
};

// Memory that never changes, and what keeps it alive.
struct Bytes {
  std::string_view view;
  std::shared_ptr<const void> owner;
};
// By their paths within a folder.
using Files = std::map<std::string, Bytes>;

// The strides count numbers.
struct StridedArray {
  const double* data = nullptr;
  std::vector<size_t> shape{};
  std::vector<int64_t> strides{};
  std::shared_ptr<const void> owner{};
};

// Carries out the words that follow `gmfg` on a command line, and returns the exit status. `program` has the
// words that start it again, unless it lies beside the library.
int run_program(const std::vector<std::string>& words, const std::vector<std::string>& program = {},
                const Plugins& plugins = {});

}  // namespace gmfg::binding
