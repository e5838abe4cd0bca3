#include "plugin_record.hpp"
#include "calls.hpp"

namespace gmfg::python {
namespace {

nb::object python_value(const gmfg_value& value, uint32_t type, uint32_t depth) {
  if (depth > 0) {
    nb::list items;
    for (uint32_t index = 0; index < value.count; ++index)
      items.append(python_value(*value.items[index], type, depth - 1));
    return items;
  }
  switch (type) {
    case GMFG_TYPE_BOOLEAN: return nb::bool_(value.integer != 0);
    case GMFG_TYPE_INTEGER: return nb::int_(value.integer);
    case GMFG_TYPE_REAL: return nb::float_(value.real);
    case GMFG_TYPE_PATH:
      return nb::module_::import_("pathlib").attr("Path")(
          nb::module_::import_("os").attr("fsdecode")(nb::bytes(value.text)));
    default: return nb::str(value.text);
  }
}

}  // namespace

void rethrow(const nb::python_error& fault, bool setting_up) {
  if (fault.matches(PyExc_KeyboardInterrupt)) interrupt_call(fault);
  const auto text =
      nb::cast<std::string>(nb::module_::import_("gmfg._plugins.faults").attr("report")(fault.value()));
  if (setting_up && fault.matches(PyExc_ValueError)) throw BadInput(text);
  throw std::runtime_error(text);
}

PluginRecord::PluginRecord(nb::object record) : record_(std::move(record)) {
  for (const nb::handle given : record_.attr("parameters")) {
    gmfg_parameter& parameter = parameters_.emplace_back(sized<gmfg_parameter>());
    parameter.name = keep(given.attr("name"));
    parameter.help = keep(given.attr("help"));
    parameter.default_yaml = keep(given.attr("default_yaml"));
    parameter.choices = keep_list(given.attr("choices"));
    parameter.type = nb::cast<uint32_t>(given.attr("type"));
    parameter.list_depth = nb::cast<uint32_t>(given.attr("depth"));
    parameter.flags = nb::cast<uint32_t>(given.attr("flags"));
    parameter.minimum = nb::cast<double>(given.attr("minimum"));
    parameter.maximum = nb::cast<double>(given.attr("maximum"));
  }
  for (const nb::handle layer : record_.attr("layers"))
    layers_.push_back({sizeof(gmfg_layer), keep(layer[0]), keep(layer[1]), keep(layer[2])});
  plugin_.kind = nb::cast<uint32_t>(record_.attr("kind"));
  plugin_.name = keep(record_.attr("name"));
  plugin_.version = keep(record_.attr("version"));
  plugin_.description = keep(record_.attr("description"));
  plugin_.equations = keep(record_.attr("equations"));
  plugin_.source = keep(record_.attr("source"));
  plugin_.default_graphon = keep(record_.attr("default_graphon"));
  plugin_.populations = keep_list(record_.attr("populations"));
  plugin_.parameters = parameters_.data();
  plugin_.parameter_count = parameters_.size();
  plugin_.layers = layers_.data();
  plugin_.layer_count = layers_.size();
  plugin_.create_from = create;
  plugin_.origin = this;
  plugin_.destroy = [](void* self) {
    const nb::gil_scoped_acquire gil;
    delete &Instance::of(self);
  };
  plugin_.table = [](const void* self, const char* name) { return Instance::of(self).table(name); };
}

std::shared_ptr<const gmfg_plugin> PluginRecord::shared(nb::handle record) {
  const PluginRecord& own = nb::cast<const PluginRecord&>(record);
  return {&own.plugin_, [held = record.inc_ref()](const gmfg_plugin* /*plugin*/) {
            const nb::gil_scoped_acquire gil;
            held.dec_ref();
          }};
}

gmfg_status PluginRecord::create(const void* origin, const gmfg_host* host, const gmfg_value* const* values,
                                 void** self, gmfg_error* error) {
  const PluginRecord& record = *static_cast<const PluginRecord*>(origin);
  const auto make = [&] {
    const nb::dict settings;
    for (size_t index = 0; index < record.parameters_.size(); ++index) {
      const gmfg_parameter& parameter = record.parameters_[index];
      settings[parameter.name] = values[index] != nullptr
                                     ? python_value(*values[index], parameter.type, parameter.list_depth)
                                     : nb::none();
    }
    const Host lent(host);
    const nb::object bound = record.record_.attr("create")(
        settings, nb::cpp_function([lent](const char* text) {
          const std::string own = text;
          const nb::gil_scoped_release
              free;  // or a thread that holds the console could wait for the GIL for ever
          lent.note(own);
        }));
    switch (record.plugin_.kind) {
      case GMFG_KIND_GAME: *self = new_game(bound); break;
      case GMFG_KIND_GRAPHON: *self = new_graphon(bound, lent); break;
      case GMFG_KIND_POLICY: *self = new_policy(bound); break;
      default: *self = new_learner(bound);
    }
  };
  return in_python(error, make, true);
}

const char* PluginRecord::keep(nb::handle text) {
  return text.is_none() ? nullptr : texts_.emplace_back(nb::cast<std::string>(text)).c_str();
}

const char* const* PluginRecord::keep_list(nb::handle texts) {
  if (texts.is_none()) return nullptr;
  std::vector<const char*>& list = lists_.emplace_back();
  for (const nb::handle text : texts) list.push_back(keep(text));
  list.push_back(nullptr);
  return list.data();
}

}  // namespace gmfg::python
