// The C++ SDK. Write a struct, and name it in GMFG_EXPORT; its members decide which kind of plugin it is.
#pragma once

#include <gmfg/detail/export_game.hpp>
#include <gmfg/detail/export_graphon.hpp>
#include <gmfg/detail/export_learner.hpp>
#include <gmfg/detail/export_policy.hpp>
#include <gmfg/math.hpp>

namespace gmfg::detail {

template <class T>
auto exporter_of() {
  if constexpr (requires { &T::states; }) {
    return GameExport<T>{};
  } else if constexpr (requires { &T::weight; }) {
    return GraphonExport<T>{};
  } else if constexpr (requires { &T::iterate; }) {
    return LearnerExport<T>{};
  } else {
    static_assert(
        requires { &T::apply; },
        "a plugin needs states() (a game), weight() (a graphon), apply() (an operator) or iterate() (a "
        "learner)");
    return PolicyExport<T>{};
  }
}

template <class T>
const gmfg_plugin* plugin_of() {
  using Exporter = decltype(exporter_of<T>());
  static const Description<T> description(Exporter::kind, Exporter::table);
  return &description.plugin;
}

template <class... Plugins>
const gmfg_library* library_of() noexcept {
  try {
    static const gmfg_plugin* const plugins[] = {plugin_of<Plugins>()...};
    static const gmfg_library library{sizeof library, GMFG_ABI_MAJOR, GMFG_ABI_MINOR, sizeof...(Plugins),
                                      plugins};
    return &library;
  } catch (...) {
    return nullptr;  // the host reports a library that lists nothing
  }
}

}  // namespace gmfg::detail

// Use once in a library, outside any namespace, with all of its plugins.
#define GMFG_EXPORT(...) \
  extern "C" const gmfg_library* gmfg_entry(void) { return ::gmfg::detail::library_of<__VA_ARGS__>(); }
