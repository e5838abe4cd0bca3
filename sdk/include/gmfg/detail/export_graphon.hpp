// The ABI tables of a graphon written as gmfg/graphon.hpp describes.
#pragma once

#include <gmfg/detail/arguments.hpp>
#include <gmfg/detail/description.hpp>

namespace gmfg::detail {

template <class W>
struct GraphonExport {
  static constexpr uint32_t kind = GMFG_KIND_GRAPHON;

  GMFG_OPTIONAL_MEMBER(W, varies_in_time)

  static const W& graphon(const void* self) { return Instance<W>::of(self).plugin; }

  static gmfg_status weights(const void* self, int32_t time, double u, size_t count, const double* v,
                             double* out, gmfg_error* error) {
    return guarded(error, [&] {
      for (size_t i = 0; i < count; ++i) out[i] = invoke<&W::weight, 2>(graphon(self), u, v[i], Time{time});
    });
  }

  static int32_t varies_in_time([[maybe_unused]] const void* self) {
    if constexpr (requires { &W::varies_in_time; }) return graphon(self).varies_in_time() ? 1 : 0;
    return SignatureOf<&W::weight>::template takes<Time> ? 1 : 0;
  }

  static gmfg_status integrals(const void* self, int32_t time, double u, size_t count, const double* edges,
                               double* out, gmfg_error* error) {
    return guarded(error, [&] {
      for (size_t i = 0; i < count; ++i)
        out[i] = invoke<&W::integral, 3>(graphon(self), u, edges[i], edges[i + 1], Time{time});
    });
  }

  static gmfg_status prepare(void* self, const gmfg_partition* partition, int32_t* accepted,
                             gmfg_error* error) {
    return guarded(error, [&] {
      Instance<W>::of(self).classes = partition->classes;
      *accepted =
          Instance<W>::of(self).plugin.prepare(Partition(read_sized<gmfg_partition>(partition))) ? 1 : 0;
    });
  }

  static gmfg_status multiply(const void* self, int32_t time, size_t rows, const double* in, double* out,
                              gmfg_error* error) {
    return guarded(error, [&] {
      const size_t classes = Instance<W>::of(self).classes;
      const size_t count = Description<W>::said().many_rows ? rows * classes : classes;
      Instance<W>::of(self).host.vectorised([&] {
        for (size_t first = 0; first < rows * classes; first += count)
          invoke<&W::multiply, 2>(graphon(self), Input(in + first, count), Output(out + first, count),
                                  Time{time});
      });
    });
  }

  static gmfg_status multiply_adjoint(const void* self, int32_t time, size_t rows, const double* in,
                                      double* out, gmfg_error* error) {
    return guarded(error, [&] {
      const size_t classes = Instance<W>::of(self).classes;
      for (size_t first = 0; first < rows * classes; first += classes)
        Description<W>::said().adjoint(&graphon(self), {in + first, classes}, {out + first, classes}, {time});
    });
  }

  static gmfg_status group(void* self, size_t classes, gmfg_nodes* out, gmfg_error* error) {
    return guarded(error, [&] { Instance<W>::of(self).plugin.group(classes).fill(*out); });
  }

  static gmfg_status links(const void* self, int32_t time, gmfg_links* out, gmfg_error* error) {
    return guarded(error, [&] { *out = invoke<&W::links, 0>(graphon(self), Time{time}); });
  }

  static gmfg_status groups(void* self, gmfg_groups* out, gmfg_error* error) {
    return guarded(error, [&] {
      Instance<W>::of(self).groups.fill(Description<W>::said().groups(&graphon(self)), *out);
    });
  }

  static const void* table([[maybe_unused]] const void* self, const char* asked) {
    const std::string_view name = asked;
    static constexpr gmfg_graphon basics{sizeof basics, weights, varies_in_time};
    if (name == GMFG_TABLE_GRAPHON) return &basics;
    static constexpr gmfg_grouping grouping{sizeof grouping, groups};
    if (name == GMFG_TABLE_GROUPING && Description<W>::said().groups) return &grouping;
    if constexpr (requires { &W::integral; }) {
      static constexpr gmfg_cells cells{sizeof cells, integrals};
      if (name == GMFG_TABLE_CELLS) return &cells;
    }
    if constexpr (requires { &W::multiply; }) {
      static const gmfg_product product{sizeof product, prepare, multiply,
                                        Description<W>::said().adjoint ? multiply_adjoint : nullptr};
      if (name == GMFG_TABLE_PRODUCT) return &product;
    }
    if constexpr (requires { &W::group; }) {
      static constexpr gmfg_network network{sizeof network, group, links};
      if constexpr (requires { &W::is_network; }) {
        if (!graphon(self).is_network()) return nullptr;
      }
      if (name == GMFG_TABLE_NETWORK) return &network;
    }
    return nullptr;
  }
};

}  // namespace gmfg::detail
