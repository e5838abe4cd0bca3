// gmfg._native: gmfg/detail/binding.hpp for Python. gmfg/_native.pyi has the signatures.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "calls.hpp"
#include "plugin_record.hpp"

namespace gmfg::python {
namespace {

std::vector<std::string> texts_of(nb::handle list) {
  std::vector<std::string> texts;
  for (const nb::handle item : list) texts.push_back(text_of(item));
  return texts;
}

Keys keys_of(nb::handle pairs);

// From what gmfg._values.host_value gives.
Value value_of(nb::handle given) {
  if (given.is_none()) return binding::nothing();
  if (nb::isinstance<nb::str>(given)) return binding::word(nb::cast<std::string>(given));
  if (nb::isinstance<nb::bytes>(given)) return text_of(given);
  if (nb::isinstance<nb::tuple>(given)) return keys_of(given);
  if (nb::isinstance<Solution>(given)) return nb::cast<const Solution&>(given);
  if (nb::isinstance<Value>(given)) return nb::cast<const Value&>(given);
  std::vector<Value> items;
  for (const nb::handle item : given) items.push_back(value_of(item));
  return items;
}

Keys keys_of(nb::handle pairs) {
  Keys keys;
  for (const nb::handle pair : pairs) keys.items.emplace_back(text_of(pair[0]), value_of(pair[1]));
  return keys;
}

binding::Files files_of(nb::handle given) {
  binding::Files files;
  for (const auto [name, content] : nb::cast<nb::dict>(given)) {
    const auto own = std::make_shared<const std::string>(text_of(content));
    files[nb::cast<std::string>(name)] = {*own, own};
  }
  return files;
}

nb::dict dict_of(const binding::Files& files) {
  nb::dict contents;
  for (const auto& [name, content] : files) contents[name.c_str()] = bytes_of(content.view);
  return contents;
}

binding::PluginSet plugin_set_of(nb::handle given) {
  binding::PluginSet set{text_of(given.attr("origin")), {}, text_of(given.attr("fault"))};
  for (const nb::handle record : given.attr("plugins")) set.plugins.push_back(PluginRecord::shared(record));
  return set;
}

// It borrows the gmfg._plugins.finding.Plugins.
binding::Plugins plugins_of(nb::handle given) {
  binding::Plugins plugins{plugin_set_of(given.attr("given"))};
  for (const nb::handle package : given.attr("installed"))
    plugins.installed.push_back(plugin_set_of(package));
  plugins.load_python = [given](const std::string& file) {
    const nb::gil_scoped_acquire gil;
    return plugin_set_of(given.attr("load_python")(bytes_of(file)));
  };
  return plugins;
}

// Carries out a gmfg._request.Request.
template <class Command>
auto requested(nb::handle given, nb::handle watcher, const Command& command) {
  binding::Request request{{},
                           texts_of(given.attr("dropped_keys")),
                           keys_of(given.attr("keys")),
                           keys_of(given.attr("options")),
                           plugins_of(given.attr("plugins"))};
  const nb::object base = given.attr("base");
  if (nb::isinstance<nb::bytes>(base)) request.base = std::filesystem::path(text_of(base));
  if (nb::isinstance<Solution>(base)) request.base = nb::cast<const Solution&>(base);
  if (nb::isinstance<Model>(base)) request.base = nb::cast<const Model&>(base);
  if (nb::isinstance<nb::dict>(base)) request.base = files_of(base);
  return from_host([&] { return command(request); }, nb::cast<bool>(given.attr("quiet")), watcher);
}

void define_commands(nb::module_& module) {
  const auto define = [&](const char* name, auto command, auto converted) {
    module.def(
        name,
        [=](nb::handle request, nb::handle watcher) {
          return converted(requested(request, watcher, command));
        },
        nb::arg(), nb::arg().none() = nb::none());
  };
  const auto as_it_is = [](auto result) { return result; };
  const auto study = [](const binding::Study& own) { return nb::make_tuple(dict_of(own.files), own.runs); };
  define("make_model", binding::make_model, as_it_is);
  define("solve", binding::solve, as_it_is);
  define("evaluate", binding::evaluate, as_it_is);
  define("play", binding::play, as_it_is);
  define("equilibria", binding::equilibria, study);
  define("sweep", binding::sweep, study);
  module.def("mix", [](nb::handle request, const nb::ndarray<double, nb::ndim<3>, nb::c_contig>& numbers) {
    requested(request, nb::none(), [&](const binding::Request& own) {
      binding::mix(own, numbers.shape(1), {numbers.data(), numbers.size()});
      return true;
    });
  });
  module.def("run_program", [](nb::handle words, nb::handle program, nb::handle given) {
    const std::vector<std::string> line = texts_of(words), again = texts_of(program);
    const binding::Plugins plugins = plugins_of(given);
    const nb::gil_scoped_release free;
    const int status = binding::run_program(line, again, plugins);
    std::fflush(stdout);
    return status;
  });
}

void define_solution(nb::module_& module) {
  nb::class_<Solution>(module, "Solution")
      .def_static("load",
                  [](nb::handle folder) {
                    return from_host([path = text_of(folder)] { return Solution::load(path); });
                  })
      .def_static("unpack",
                  [](nb::handle files, nb::handle folder) {
                    return from_host([own = files_of(files), path = text_of(folder)] {
                      return binding::unpack(own, path);
                    });
                  })
      .def("pack", [](const Solution& own) { return dict_of(from_host([&] { return binding::pack(own); })); })
      .def("save", [](const Solution& own,
                      nb::handle folder) { call_host([&, path = text_of(folder)] { own.save(path); }); })
      .def("report",
           [](const Solution& own) { return bytes_of(from_host([&] { return binding::report_of(own); })); })
      .def("text",
           [](const Solution& own, const std::string& file) {
             const auto text = binding::text_of(own, file);
             return text ? nb::object(bytes_of(text->view)) : nb::none();
           })
      .def("array", [](const Solution& own, const std::string& file) {
        const auto array = from_host([&] { return binding::array_of(own, file); });
        return array ? numpy_of(*array, false) : nb::none();
      });
}

void define_model(nb::module_& module) {
  const auto on_array = [](auto operation) {
    return [=](const Model& own, nb::handle array) {
      return numpy_of(from_host([&, given = view_of(array)] { return operation(own, given); }));
    };
  };
  nb::class_<Model>(module, "Model")
      .def_prop_ro("address",
                   [](const Model& own) { return reinterpret_cast<uintptr_t>(binding::address_of(own)); })
      .def("describe", [](const Model& own) { return from_host([&] { return binding::describe(own); }); })
      .def("pack", [](const Model& own) { return dict_of(from_host([&] { return binding::pack(own); })); })
      .def("uniform_policy",
           [](const Model& own) { return numpy_of(from_host([&] { return binding::uniform_policy(own); })); })
      .def("population", on_array(binding::population))
      .def("neighbourhood", on_array(binding::neighbourhood))
      .def("best_response", on_array(binding::best_response))
      .def(
          "action_values",
          [](const Model& own, nb::handle near, nb::handle policy) {
            const auto felt = view_of(near),
                       followed = policy.is_none() ? binding::StridedArray() : view_of(policy);
            return numpy_of(from_host(
                [&] { return binding::action_values(own, felt, policy.is_none() ? nullptr : &followed); }));
          },
          nb::arg(), nb::arg().none())
      .def("measure",
           [](const Model& own, nb::handle policy) {
             return from_host(
                 [&, given = view_of(policy)] { return binding::value_and_exploitability(own, given); });
           })
      .def("sample_step", [](const Model& own, int time, size_t label_class, const Array<double>& features,
                             int32_t state, int32_t action, uint64_t seed) {
        return from_host([&] {
          return binding::sample_step(own, time, label_class, {features.data(), features.size()}, state,
                                      action, seed);
        });
      });
}

void define(nb::module_& module) {
  nb::set_leak_warnings(false);  // the games of installed packages live as long as the process
  module.attr("version") = GMFG_VERSION;
  nb::class_<PluginRecord>(module, "PluginRecord").def(nb::init<nb::object>());
  nb::class_<Stop>(module, "Stop").def(nb::init<>()).def("ask", [](Stop& stop) { stop.asked = true; });
  nb::class_<Value>(module, "File")
      .def("__init__", [](Value* own, nb::handle content, const std::string& extension) {
        new (own) Value(binding::file(text_of(content), extension));
      });
  module.def("built_in_names",
             [](uint32_t kind) { return from_host([=] { return binding::built_in_names(kind); }); });
  module.def("must_stay_on_thread", [] { return InLearner::depth > 0 || is_shutting_down(); });
  nb::module_::import_("atexit").attr("register")(nb::cpp_function(shut_down));
  define_solution(module);
  define_model(module);
  define_commands(module);
}

}  // namespace
}  // namespace gmfg::python

NB_MODULE(_native, module) { gmfg::python::define(module); }  // NOLINT: nanobind's macro
