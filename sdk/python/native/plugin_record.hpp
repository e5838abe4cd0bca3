// A plugin whose code is Python. Its tables copy numbers in and out, and leave all else to gmfg/_plugins.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/string.h>

#include <deque>
#include <gmfg/error.hpp>
#include <gmfg/host.hpp>
#include <gmfg/table.hpp>
#include <memory>
#include <vector>

namespace gmfg::python {

namespace nb = nanobind;

// What `self` points to. It is made and destroyed with the GIL held.
struct Instance {
  nb::object bound;

  explicit Instance(nb::object made) : bound(std::move(made)) {}
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  virtual ~Instance() = default;

  virtual const void* table(std::string_view name) const = 0;
  static const Instance& of(const void* self) { return *static_cast<const Instance*>(self); }
};

Instance* new_game(nb::object bound);
Instance* new_graphon(nb::object bound, const Host& host);
Instance* new_policy(nb::object bound);
Instance* new_learner(nb::object bound);

// The ABI's record, from a gmfg._plugins.record.Record.
class PluginRecord {
 public:
  explicit PluginRecord(nb::object record);
  PluginRecord(const PluginRecord&) = delete;
  PluginRecord& operator=(const PluginRecord&) = delete;
  ~PluginRecord() = default;

  // It keeps the Python object alive that holds this record.
  static std::shared_ptr<const gmfg_plugin> shared(nb::handle record);

 private:
  static gmfg_status create(const void* origin, const gmfg_host* host, const gmfg_value* const* values,
                            void** self, gmfg_error* error);
  // Both give null for None.
  const char* keep(nb::handle text);
  const char* const* keep_list(nb::handle texts);

  nb::object record_;
  std::deque<std::string> texts_;
  std::deque<std::vector<const char*>> lists_;
  std::vector<gmfg_parameter> parameters_;
  std::vector<gmfg_layer> layers_;
  gmfg_plugin plugin_ = sized<gmfg_plugin>();
};

// Throws the C++ twin of a Python exception. A ValueError counts as bad input while a plugin is being set up.
[[noreturn]] void rethrow(const nb::python_error& fault, bool setting_up);

// Runs the body of an ABI function with the GIL.
template <class Body>
gmfg_status in_python(gmfg_error* error, const Body& body, bool setting_up = false) {
  return guarded(error, [&] {
    const nb::gil_scoped_acquire gil;
    try {
      body();
    } catch (const nb::python_error& fault) {
      rethrow(fault, setting_up);
    }
  });
}

// Python gets copies, which it may keep for as long as it likes.
template <class Number>
nb::bytes copy_of(const Number* numbers, size_t count) {
  return nb::bytes(numbers, count * sizeof(Number));
}

template <class Number>
using Array = nb::ndarray<const Number, nb::c_contig, nb::device::cpu>;

template <class Number>
void copy_out(nb::handle array, size_t count, Number* out) {
  const auto numbers = nb::cast<Array<Number>>(array);
  if (numbers.size() != count) throw std::length_error("an array from Python has the wrong size");
  std::copy_n(numbers.data(), count, out);
}

}  // namespace gmfg::python
