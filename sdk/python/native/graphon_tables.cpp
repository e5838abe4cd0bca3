// The ABI over a gmfg._plugins.graphon.BoundGraphon.
#include "plugin_record.hpp"

namespace gmfg::python {
namespace {

struct GraphonInstance : Instance {
  bool varies_in_time = nb::cast<bool>(bound.attr("varies_in_time"));

  // A function that takes one pair of labels at a time may be slow, so it gets few between two polls.
  size_t most_at_once = nb::cast<bool>(bound.attr("takes_arrays")) ? SIZE_MAX : 16;
  Host host;

  GraphonInstance(nb::object made, const Host& lent) : Instance(std::move(made)), host(lent) {}

  const void* table(std::string_view name) const override {
    static constexpr gmfg_graphon basics{
        sizeof basics,
        [](const void* self, int32_t time, double u, size_t count, const double* v, double* out,
           gmfg_error* error) {
          return in_python(error, [&] {
            const auto& own = static_cast<const GraphonInstance&>(of(self));
            for (size_t first = 0, some = 0; first < count; first += some) {
              own.host.poll();
              some = std::min(own.most_at_once, count - first);
              copy_out(own.bound.attr("weights")(time, u, copy_of(v + first, some)), some, out + first);
            }
          });
        },
        [](const void* self) -> int32_t {
          return static_cast<const GraphonInstance&>(of(self)).varies_in_time ? 1 : 0;
        }};
    return name == GMFG_TABLE_GRAPHON ? &basics : nullptr;
  }
};

}  // namespace

Instance* new_graphon(nb::object bound, const Host& host) {
  return new GraphonInstance(std::move(bound), host);
}

}  // namespace gmfg::python
