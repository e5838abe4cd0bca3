// The C++ SDK. Write a struct, and name it in GMFG_EXPORT; its members decide which kind of plugin it is.
#pragma once

#include <gmfg/detail/export_declared.hpp>
#include <gmfg/detail/export_game.hpp>
#include <gmfg/detail/export_graphon.hpp>
#include <gmfg/detail/export_learner.hpp>
#include <gmfg/detail/export_policy.hpp>
#include <gmfg/grid.hpp>
#include <gmfg/math.hpp>

namespace gmfg::detail {

template <class T, class Slips, template <class> class Exporter>
const gmfg_plugin* described() {
  if constexpr (Slips::none) {
    static const Record record(Description<T>::said(), Exporter<T>::kind, Exporter<T>::table,
                               Description<T>::create, Description<T>::destroy);
    return &record.plugin;
  }
  return nullptr;
}

template <class T>
const gmfg_plugin* plugin_of() {
  if constexpr (requires { &T::states; }) {
    return described<T, GameSlips<T>, GameExport>();
  } else if constexpr (requires { &T::weight; }) {
    return described<T, GraphonSlips<T>, GraphonExport>();
  } else if constexpr (requires { &T::iterate; }) {
    return described<T, LearnerSlips<T>, LearnerExport>();
  } else if constexpr (requires { &T::apply; }) {
    return described<T, CommonSlips<T>, PolicyExport>();
  } else {
    static_assert(sizeof(T) == 0,
                  "gmfg: a plugin needs states() (a game), weight() (a graphon), apply() (an operator) or "
                  "iterate() (a learner)");
    return nullptr;
  }
}

template <class... Plugins>
const gmfg_library* library_of() noexcept {
  try {
    static const gmfg_plugin* const plugins[] = {plugin_of<Plugins>()...};
    static const gmfg_library library{sizeof library, GMFG_ABI_MAJOR, GMFG_ABI_MINOR, sizeof...(Plugins),
                                      plugins};
    return &library;
  } catch (...) {
    gmfg_error error{};  // the entry point has no way to return a message
    caught(&error);
    std::fprintf(stderr, "gmfg: the describe() or the constructor of a plugin failed: %s\n", error.message);
    return nullptr;
  }
}

}  // namespace gmfg::detail

// Use once in a library, outside any namespace, with all of its plugins.
#define GMFG_EXPORT(...) \
  extern "C" const gmfg_library* gmfg_entry(void) { return ::gmfg::detail::library_of<__VA_ARGS__>(); }
