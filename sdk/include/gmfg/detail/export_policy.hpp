// The ABI table of a policy operator written as gmfg/policy.hpp describes.
#pragma once

#include <gmfg/detail/arguments.hpp>
#include <gmfg/detail/description.hpp>
#include <gmfg/policy.hpp>

namespace gmfg::detail {

template <class P>
struct PolicyExport {
  static constexpr uint32_t kind = GMFG_KIND_POLICY;

  static gmfg_status apply(const void* self, int64_t iteration, size_t actions, size_t count,
                           const double* values, double* probabilities, gmfg_error* error) {
    return guarded(error, [&] {
      const P& policy = Instance<P>::of(self).plugin;
      const Columns<const double> in{values, actions, count};
      const Columns<double> out{probabilities, actions, count};
      if constexpr (SignatureOf<&P::apply>::template takes<Columns<double>>) {
        invoke<&P::apply, 3>(policy, in, out, iteration);
      } else {
        for (size_t i = 0; i < count; ++i) invoke<&P::apply, 3>(policy, in[i], out[i], iteration);
      }
    });
  }

  static const void* table(const void* /*self*/, const char* name) {
    static constexpr gmfg_policy policy{sizeof policy, apply};
    return std::string_view(name) == GMFG_TABLE_POLICY ? &policy : nullptr;
  }
};

}  // namespace gmfg::detail
