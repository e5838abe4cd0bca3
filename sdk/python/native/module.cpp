// gmfg._native: the host's door, without the GIL. gmfg/_native.pyi has the signatures.
#include <gmfg/detail/door.hpp>

#include "guest.hpp"

namespace gmfg::python {
namespace {

struct Stop {
  std::atomic<bool> asked{false};
};

// Paths and messages need not be UTF-8.
std::string text_of(nb::handle bytes) {
  const auto own = nb::cast<nb::bytes>(bytes);
  return {own.c_str(), own.size()};
}
nb::bytes bytes_of(const std::string& text) { return nb::bytes(text.data(), text.size()); }

std::vector<std::string> texts_of(nb::handle list) {
  std::vector<std::string> texts;
  for (const nb::handle item : list) texts.push_back(text_of(item));
  return texts;
}

door::Guests guests_of(nb::handle given) {
  door::Guests guests{text_of(given.attr("origin")), {}, text_of(given.attr("fault"))};
  for (const nb::handle guest : given.attr("plugins"))
    guests.plugins.push_back(nb::cast<const Guest&>(guest).plugin());
  return guests;
}

// Its functions borrow the Python object.
door::Caller caller_of(nb::handle given) {
  door::Caller caller;
  caller.program = texts_of(given.attr("program"));
  caller.given = guests_of(given.attr("given"));
  for (const nb::handle package : given.attr("installed")) caller.installed.push_back(guests_of(package));
  caller.load_python = [given](const std::string& file) {
    const nb::gil_scoped_acquire gil;
    return guests_of(given.attr("load_python")(bytes_of(file)));
  };
  caller.in_process = nb::cast<bool>(given.attr("in_process"));
  if (!caller.in_process) return caller;
  caller.keys = text_of(given.attr("keys"));
  caller.dropped_keys = texts_of(given.attr("dropped_keys"));
  caller.stop = &nb::cast<const Stop&>(given.attr("stop")).asked;
  caller.tell = [given](bool is_warning, const std::string& text) {
    const nb::gil_scoped_acquire gil;
    given.attr("tell")(is_warning ? "warning" : "note", bytes_of(text));
  };
  caller.show_progress = [given](const std::string& line) {
    const nb::gil_scoped_acquire gil;
    given.attr("tell")("progress", bytes_of(line));
  };
  return caller;
}

// NumPy takes over the file's memory.
nb::object array_of(std::string bytes) {
  auto* kept = new std::string(std::move(bytes));
  const nb::capsule owner(kept, [](void* own) noexcept { delete static_cast<std::string*>(own); });
  return nb::cast(nb::ndarray<nb::numpy, uint8_t>(kept->data(), {kept->size()}, owner));
}

template <class Work>
nb::tuple reply_of(const Work& work) {
  door::Reply reply;
  {
    const nb::gil_scoped_release free;
    reply = work();
    std::fflush(stdout);
  }
  const nb::dict files;
  for (door::File& file : reply.files) files[file.name.c_str()] = array_of(std::move(file.bytes));
  return nb::make_tuple(reply.status, bytes_of(reply.error), bytes_of(reply.json), files);
}

void define(nb::module_& module) {
  nb::set_leak_warnings(false);  // the games of installed packages live as long as the process
  module.attr("version") = GMFG_VERSION;
  nb::class_<Guest>(module, "Guest").def(nb::init<nb::object>());
  nb::class_<Stop>(module, "Stop").def(nb::init<>()).def("ask", [](Stop& stop) { stop.asked = true; });
  module.def("command", [](nb::handle words, nb::handle caller) {
    return reply_of([line = texts_of(words), own = caller_of(caller)] { return door::command(line, own); });
  });
  module.def("check_run", [](nb::handle folder) {
    return reply_of([path = text_of(folder)] { return door::check_run(path); });
  });
  module.def("mix", [](nb::handle file, nb::handle caller,
                       const nb::ndarray<double, nb::ndim<3>, nb::c_contig>& numbers) {
    return reply_of([&, path = text_of(file), own = caller_of(caller)] {
      return door::mix(path, own, numbers.shape(1), {numbers.data(), numbers.size()});
    });
  });
}

}  // namespace
}  // namespace gmfg::python

NB_MODULE(_native, module) { gmfg::python::define(module); }  // NOLINT: nanobind's macro
