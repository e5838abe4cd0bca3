#include "calls.hpp"

#include <nanobind/ndarray.h>

#include <pthread.h>
#include <chrono>
#include <thread>

namespace gmfg::python {
namespace {

using Clock = std::chrono::steady_clock;

std::atomic<int> calls_under_way{0};
// A forked child has none of its parent's threads.
[[maybe_unused]] const int forgets_in_child = pthread_atfork(nullptr, nullptr, [] { calls_under_way = 0; });
std::atomic<std::thread::id> closing_thread{};

class Call {
 public:
  Call() : outer_(std::exchange(current, this)) { ++calls_under_way; }
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call() {
    current = outer_;
    --calls_under_way;
  }

  bool must_exit() const { return is_shutting_down() && closing_thread != thread_; }

  bool is_interrupted() {
    constexpr std::chrono::milliseconds between_looks(50);
    if (stopped_ || std::this_thread::get_id() != thread_ || Clock::now() < last_look_ + between_looks)
      return stopped_;
    const nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) interrupt(nb::python_error());
    last_look_ = Clock::now();
    return stopped_;
  }
  void interrupt(const nb::python_error& cause) {
    interruption.emplace(cause);
    stopped_ = true;
  }

  static inline thread_local Call* current = nullptr;
  std::optional<nb::python_error> interruption;

 private:
  Call* outer_;
  std::thread::id thread_ = std::this_thread::get_id();
  Clock::time_point last_look_ = Clock::now();
  std::atomic<bool> stopped_{false};
};

[[noreturn]] void raise_object(nb::handle exception) {
  PyErr_SetObject(exception.type().ptr(), exception.ptr());
  throw nb::python_error();
}

}  // namespace

void call_host(const std::function<void()>& work, bool quiet, nb::handle watcher) {
  Call call;
  std::vector<std::pair<const char*, std::string>> messages;
  const Stop* stop = watcher.is_none() ? nullptr : &nb::cast<const Stop&>(watcher.attr("stop"));
  const auto tell = [&](const char* kind, const std::string& text) {
    if (stop == nullptr) return static_cast<void>(messages.emplace_back(kind, text));
    const nb::gil_scoped_acquire gil;
    watcher.attr("tell")(kind, bytes_of(text));
  };
  binding::Listener listener{binding::Front::python, quiet};
  listener.tell = [&](bool is_warning, const std::string& text) {
    tell(is_warning ? "warning" : "note", text);
  };
  if (stop != nullptr) listener.show_progress = [&](const std::string& line) { tell("progress", line); };
  listener.interrupted = [&] {
    return call.must_exit() || (stop != nullptr ? stop->asked.load() : call.is_interrupted());
  };

  binding::Status status;
  if (!call.must_exit()) {
    const nb::gil_scoped_release free;
    status = binding::carry_out(listener, work);
  }
  if (call.must_exit()) raise_object(nb::handle(PyExc_SystemExit)());
  if (call.interruption) throw nb::python_error(*call.interruption);
  for (const auto& [kind, text] : messages)
    nb::module_::import_("gmfg._messages").attr("show")(kind, bytes_of(text));
  if (status.fault != binding::Fault::none)
    raise_object(nb::module_::import_("gmfg._plugins.faults")
                     .attr("exception_for")(static_cast<int>(status.fault), bytes_of(status.message)));
}

void interrupt_call(const nb::python_error& interruption) {
  if (Call::current != nullptr) Call::current->interrupt(interruption);
}

bool is_shutting_down() { return closing_thread != std::thread::id(); }

void shut_down() {
  constexpr std::chrono::seconds patience(10);  // with a plugin that does not come back
  closing_thread = std::this_thread::get_id();
  const nb::gil_scoped_release free;
  for (const auto end = Clock::now() + patience; calls_under_way > 0 && Clock::now() < end;)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

binding::StridedArray view_of(nb::handle array) {
  const auto own = nb::cast<nb::ndarray<const double, nb::device::cpu>>(array, false);
  return {own.data(),
          {own.shape_ptr(), own.shape_ptr() + own.ndim()},
          {own.stride_ptr(), own.stride_ptr() + own.ndim()}};
}

nb::object numpy_of(const binding::StridedArray& array, bool writable) {
  using Owner = std::shared_ptr<const void>;
  const nb::capsule owner(new Owner(array.owner),
                          [](void* own) noexcept { delete static_cast<Owner*>(own); });
  if (!writable)
    return nb::cast(nb::ndarray<nb::numpy, const double>(array.data, array.shape.size(), array.shape.data(),
                                                         owner, array.strides.data()));
  return nb::cast(nb::ndarray<nb::numpy, double>(const_cast<double*>(array.data), array.shape.size(),
                                                 array.shape.data(), owner, array.strides.data()));
}

}  // namespace gmfg::python
