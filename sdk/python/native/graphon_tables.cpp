// The ABI over a gmfg._plugins.graphon.BoundGraphon.
#include "guest.hpp"

namespace gmfg::python {
namespace {

struct GraphonInstance : Instance {
  bool varies_in_time = nb::cast<bool>(bound.attr("varies_in_time"));

  using Instance::Instance;

  const void* table(std::string_view name) const override {
    static constexpr gmfg_graphon basics{
        sizeof basics,
        [](const void* self, int32_t time, double u, size_t count, const double* v, double* out,
           gmfg_error* error) {
          return in_python(error, [&] {
            copy_out(of(self).bound.attr("weights")(time, u, copy_of(v, count)), count, out);
          });
        },
        [](const void* self) -> int32_t {
          return static_cast<const GraphonInstance&>(of(self)).varies_in_time ? 1 : 0;
        }};
    return name == GMFG_TABLE_GRAPHON ? &basics : nullptr;
  }
};

}  // namespace

Instance* new_graphon(nb::object bound) { return new GraphonInstance(std::move(bound)); }

}  // namespace gmfg::python
