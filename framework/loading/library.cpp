#include "loading/library.hpp"

#include <dlfcn.h>
#include <elf.h>
#include <fmt/core.h>

#include <boost/dll/shared_library.hpp>

namespace gmfg::core {
namespace {

template <class Header>
Header header_at(std::string_view bytes, uint64_t offset) {
  if (offset > bytes.size() || bytes.size() - offset < sizeof(Header))
    throw BadInput("it is truncated: its headers are cut short");
  Header header;
  std::memcpy(&header, bytes.data() + offset, sizeof header);
  return header;
}

const Elf64_Ehdr& own_header() {
  Dl_info info{};
  dladdr(reinterpret_cast<const void*>(&own_header), &info);
  return *static_cast<const Elf64_Ehdr*>(info.dli_fbase);
}

std::string loader_fault(const std::string& text) {
  const std::string detail = text.substr(std::min(text.find("dlerror: ") + 9, text.size()));
  const std::string said = detail.substr(0, detail.rfind(')'));
  if (said.find("undefined symbol") != std::string::npos) return "it needs a symbol that is missing: " + said;
  if (said.find("cannot open shared object") != std::string::npos) return "a dependency is missing: " + said;
  return "the loader refused it: " + said;
}

}  // namespace

void inspect_library(const fs::path& file) {
  const MappedFile mapped(file);
  const std::string_view bytes = mapped.bytes();
  if (!bytes.starts_with(ELFMAG)) throw BadInput("it is not a shared library");
  const auto header = header_at<Elf64_Ehdr>(bytes, 0);
  const Elf64_Ehdr& own = own_header();
  if (header.e_ident[EI_CLASS] != own.e_ident[EI_CLASS] || header.e_ident[EI_DATA] != own.e_ident[EI_DATA] ||
      header.e_machine != own.e_machine) {
    throw BadInput(fmt::format(
        "it was built for another architecture (ELF machine {}, class {}; this is machine {}, class {})",
        header.e_machine, header.e_ident[EI_CLASS], own.e_machine, own.e_ident[EI_CLASS]));
  }
  if (header.e_type != ET_DYN) throw BadInput("it is not a shared library, but an object file or a program");
  uint64_t needed = header.e_shoff + uint64_t{header.e_shnum} * header.e_shentsize;
  for (unsigned i = 0; i < header.e_phnum; ++i) {
    const auto segment = header_at<Elf64_Phdr>(bytes, header.e_phoff + uint64_t{i} * header.e_phentsize);
    needed = std::max(needed, segment.p_offset + segment.p_filesz);
  }
  if (needed > bytes.size())
    throw BadInput(fmt::format("it is truncated: it has {} of {} bytes", bytes.size(), needed));
}

std::vector<Plugin> load_library(const fs::path& file) {
  namespace dll = boost::dll;
  inspect_library(file);
  dll::shared_library library;
  try {
    // Lazy binding would end the process at the first call of a missing symbol.
    library.load(fs::absolute(file), dll::load_mode::rtld_now | dll::load_mode::rtld_local |
                                         static_cast<dll::load_mode::type>(RTLD_NODELETE));
  } catch (const std::exception& fault) {
    throw BadInput(loader_fault(fault.what()));
  }
  if (!library.has("gmfg_entry")) throw BadInput("it has no entry point gmfg_entry; is GMFG_EXPORT missing?");

  const auto listing = read_sized<gmfg_library>(library.get<const gmfg_library*()>("gmfg_entry")());
  if (listing.size != 0 && listing.abi_major != GMFG_ABI_MAJOR) {
    throw BadInput(fmt::format("it was built for ABI version {}.{}, and this gmfg has ABI version {}.{}",
                               listing.abi_major, listing.abi_minor, GMFG_ABI_MAJOR, GMFG_ABI_MINOR));
  }
  if (listing.plugin_count == 0 || listing.plugins == nullptr)
    throw BadInput("its entry point lists no plugin");
  std::vector<Plugin> plugins;
  plugins.reserve(listing.plugin_count);
  for (size_t i = 0; i < listing.plugin_count; ++i)
    plugins.emplace_back(std::shared_ptr<const gmfg_plugin>(std::shared_ptr<void>(), listing.plugins[i]),
                         file);
  return plugins;
}

std::vector<Plugin> plugins_of(const binding::PluginSet& set) {
  if (!set.fault.empty()) throw BadInput(set.fault);
  std::vector<Plugin> plugins;
  plugins.reserve(set.plugins.size());
  for (const auto& record : set.plugins) plugins.emplace_back(record, set.origin);
  return plugins;
}

std::vector<Plugin> load_plugins(const fs::path& file, const binding::Plugins& caller) {
  if (!is_python(file)) return load_library(file);
  if (!caller.load_python)
    throw BadInput(
        "this program has no Python. Use the gmfg command that `pip install .` makes from gmfg's source");
  return plugins_of(caller.load_python(file.string()));
}

}  // namespace gmfg::core
