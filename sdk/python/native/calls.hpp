// Calls into the host, without the GIL: their messages, their faults, and how they are stopped.
#pragma once

#include <nanobind/nanobind.h>

#include <atomic>
#include <gmfg/detail/binding.hpp>

namespace gmfg::python {

namespace nb = nanobind;

struct Stop {
  std::atomic<bool> asked{false};
};

// A fault becomes a Python exception. If there is a `watcher`, a gmfg._request.Watcher on another thread, it
// gets the messages as they come, and may stop the work. Otherwise this thread looks for signals, and shows
// the messages at the end.
void call_host(const std::function<void()>& work, bool quiet = false, nb::handle watcher = nb::none());

template <class Work>
auto from_host(const Work& work, bool quiet = false, nb::handle watcher = nb::none()) {
  std::optional<decltype(work())> result;
  call_host([&] { result = work(); }, quiet, watcher);
  return std::move(*result);
}

// Ctrl-C has reached a plugin in Python. It ends this thread's call, even if the host takes it for the
// plugin's fault.
void interrupt_call(const nb::python_error& interruption);

// While it lives, a learner in Python works on this thread.
struct InLearner {
  InLearner() { ++depth; }
  InLearner(const InLearner&) = delete;
  InLearner& operator=(const InLearner&) = delete;
  ~InLearner() { --depth; }

  static inline thread_local int depth = 0;
};

// A thread that asks for the GIL of an interpreter that has ended aborts the process. So at exit, this stops
// the calls of all other threads, and waits for them.
void shut_down();
bool is_shutting_down();

// Paths and messages need not be UTF-8.
inline std::string text_of(nb::handle bytes) {
  const auto own = nb::cast<nb::bytes>(bytes);
  return {own.c_str(), own.size()};
}
inline nb::bytes bytes_of(std::string_view text) { return nb::bytes(text.data(), text.size()); }

// The first borrows an array of float64. NumPy shares the memory of the second.
binding::StridedArray view_of(nb::handle array);
nb::object numpy_of(const binding::StridedArray& array, bool writable = true);

}  // namespace gmfg::python
