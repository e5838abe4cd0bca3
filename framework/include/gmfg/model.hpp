// A game on a graphon that stays in memory: its passes, its solutions and its variations. Link gmfg::host.
// All functions throw std::invalid_argument for bad input, and std::runtime_error for a failure while
// running.
#pragma once

#include <gmfg/solve.hpp>
#include <memory>
#include <type_traits>

namespace gmfg {

namespace core {
class Model;
class Solution;
struct Node;
}  // namespace core
namespace binding {
struct Access;
}

struct Keys;
class Solution;

// What a key of a configuration holds.
class Value {
 public:
  template <class Number>
    requires std::is_arithmetic_v<Number>
  Value(Number number)
      : Value(std::is_same_v<Number, bool> ? flag(number != 0)
              : std::is_integral_v<Number> ? integer(static_cast<int64_t>(number))
                                           : real(static_cast<double>(number))) {}
  Value(const char* text) : Value(std::string(text)) {}
  Value(const std::string& text);
  Value(const std::vector<Value>& list);
  Value(const Keys& mapping);
  // Where a configuration would name a .npy file, or a result folder.
  Value(const Array& array);
  Value(const Solution& solution);

 private:
  friend struct binding::Access;
  explicit Value(std::shared_ptr<const core::Node> node) : node_(std::move(node)) {}
  static Value flag(bool value);
  static Value integer(int64_t value);
  static Value real(double value);

  std::shared_ptr<const core::Node> node_;
};

// As in a YAML file. A key with dots, such as game.recovery, changes a part.
struct Keys {
  std::vector<std::pair<std::string, Value>> items;

  Keys() = default;
  Keys(std::initializer_list<std::pair<std::string, Value>> pairs) : items(pairs) {}
};

// The results of a run, with its inputs. Copies share their memory.
class Solution {
 public:
  static Solution load(const std::filesystem::path& folder);
  // Into a new or empty folder.
  void save(const std::filesystem::path& folder) const;

  // None for a game with only a simulator.
  std::optional<double> exploitability() const;
  std::optional<double> value() const;
  bool converged() const;
  int64_t iterations() const;
  // By the name of its file without .npy, such as "policy". Empty if the run has none.
  Array array(const std::string& name) const;
  // The text of summary.json.
  std::string summary() const;

 private:
  friend struct binding::Access;
  explicit Solution(std::shared_ptr<const core::Solution> own) : own_(std::move(own)) {}

  std::shared_ptr<const core::Solution> own_;
};

// Copies are the same model. Threads may share it, and then take turns.
class Model {
 public:
  // Both load, read and check once. 0 threads are all cores.
  explicit Model(const Keys& keys, int threads = 0);
  static Model from_file(const std::filesystem::path& configuration, const Keys& changes = {},
                         int threads = 0);
  // A new model, which reads no file again.
  Model replace(const Keys& changes) const;
  Solution solve(const Keys& changes = {}, const SolveOptions& options = {}) const;

  // The arrays are shaped as the result files. A neighbourhood is [time, class, feature].
  Array shares() const;
  Array uniform_policy() const;
  Array population(const Array& policy) const;
  Array neighbourhood(const Array& policy) const;
  // The optimal ones, and those of a policy. Illegal actions get minus infinity.
  Array action_values(const Array& near) const;
  Array action_values(const Array& near, const Array& policy) const;
  Array best_response(const Array& near) const;
  double value(const Array& policy) const;
  double exploitability(const Array& policy) const;

 private:
  friend struct binding::Access;
  explicit Model(std::shared_ptr<core::Model> own) : own_(std::move(own)) {}

  std::shared_ptr<core::Model> own_;
};

}  // namespace gmfg
