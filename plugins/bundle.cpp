// The first file of a library that holds several files of built-in plugins. Each still ends in a GMFG_EXPORT
// of its own, so a copy of it builds alone.
#include <gmfg/gmfg.hpp>

namespace {

std::vector<const gmfg_plugin*>& bundled() {
  static std::vector<const gmfg_plugin*> plugins;
  return plugins;
}

template <class... Plugins>
bool bundle() noexcept {
  (bundled().push_back(gmfg::detail::plugin_of<Plugins>()), ...);
  return true;
}

}  // namespace

extern "C" const gmfg_library* gmfg_entry(void) {
  static const gmfg_library library{sizeof library, GMFG_ABI_MAJOR, GMFG_ABI_MINOR, bundled().size(),
                                    bundled().data()};
  return &library;
}

#define GMFG_JOIN(first, second) first##second
#define GMFG_BUNDLED(number) GMFG_JOIN(bundled_, number)
#undef GMFG_EXPORT
#define GMFG_EXPORT(...) [[maybe_unused]] static const bool GMFG_BUNDLED(__COUNTER__) = bundle<__VA_ARGS__>();
