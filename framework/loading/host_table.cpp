#include "loading/host_table.hpp"

#include <gmfg/table.hpp>

#include <sys/mman.h>
#include <unistd.h>
#include "read_file.hpp"
#include "simd/kernels.hpp"
#include "support/cancellation.hpp"
#include "support/memory.hpp"
#include "tables/wanted_columns.hpp"

namespace gmfg::core {
namespace {

template <class Reader>
gmfg_status read_as(void* context, const char* path, readers::Settings settings, gmfg_error* error,
                    const Reader& reader) {
  return guarded(error, [&] {
    readers::read_file(Host(static_cast<HostTable*>(context)->abi()), "", {path}, std::move(settings),
                       reader);
  });
}

gmfg_status read_text(void* context, const char* path, gmfg_text_visitor visit, void* user,
                      gmfg_error* error) {
  return read_as(context, path, {}, error, [&](std::string bytes, readers::Reading& reading) {
    call(visit, user, readers::text_of(std::move(bytes), reading).c_str());
  });
}

gmfg_status read_table(void* context, const gmfg_table_request* asked, gmfg_error* error) {
  const auto request = read_sized<gmfg_table_request>(asked);
  readers::Settings settings;
  if (request.decimal != nullptr) settings.decimal = request.decimal;
  if (request.encoding != nullptr) settings.encoding = request.encoding;
  return read_as(context, request.path, settings, error, [&](std::string bytes, readers::Reading& reading) {
    readers::visit_wanted_columns(
        std::move(bytes), {request.columns, request.column_count},
        [&](size_t line, const gmfg_datum* row) { call(request.visit, request.user, line, row); }, reading);
  });
}

gmfg_status read_bytes(void* context, const char* path, gmfg_file_visitor visit, void* user,
                       gmfg_error* error) {
  return guarded(error, [&] {
    const auto input = static_cast<HostTable*>(context)->file_at(path);
    const std::string_view content = input->content().view;
    const gmfg_file file{sizeof file, input->name().c_str(), input->extension().c_str(), content.data(),
                         content.size()};
    call(visit, user, &file);
  });
}

}  // namespace

HostTable::HostTable() : abi_(sized<gmfg_host>()) {
  abi_.vector_bits = kernels().vector_bits;
  abi_.memory_limit = static_cast<uint64_t>(memory_limit());
  abi_.context = this;
  abi_.log = [](void* /*context*/, uint32_t level, const char* text) {
    level == GMFG_LOG_NOTE ? Console::current().note(text) : Console::current().warn(text);
  };
  abi_.softmax = kernels().softmax;
  abi_.read_text = read_text;
  abi_.read_table = read_table;
  abi_.poll = [](void* /*context*/, gmfg_error* error) { return guarded(error, Cancellation::poll); };
  abi_.read_bytes = read_bytes;
}

HostTable::~HostTable() { std::ranges::for_each(descriptors_, close); }

const char* HostTable::lend(const std::shared_ptr<const InputFile>& file, bool may_open) {
  for (const auto& [path, earlier] : lent_) {
    if (earlier == file) return path.c_str();
  }
  std::string path = file->path().empty() ? file->stored_path() : file->path().string();
  if (may_open && !file->is_on_disk()) {
    const int descriptor = descriptors_.emplace_back(memfd_create("gmfg-input", MFD_CLOEXEC));
    for (std::string_view left = file->content().view; descriptor < 0 || !left.empty();) {
      const ssize_t written = descriptor < 0 ? -1 : write(descriptor, left.data(), left.size());
      if (written < 0)
        throw std::system_error(errno, std::generic_category(), "cannot hold " + file->name() + " in memory");
      left.remove_prefix(static_cast<size_t>(written));
    }
    path = "/proc/self/fd/" + std::to_string(descriptor);
  }
  return lent_.emplace(path, file).first->first.c_str();
}

std::shared_ptr<const InputFile> HostTable::file_at(const char* path) const {
  if (const auto found = lent_.find(path); found != lent_.end()) return found->second;
  if (std::error_code fault; !fs::is_regular_file(path, fault))
    throw BadInput(std::string("there is no file ") + path);
  return std::make_shared<InputFile>(fs::path(path));
}

}  // namespace gmfg::core
