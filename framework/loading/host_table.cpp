#include "loading/host_table.hpp"

#include <gmfg/table.hpp>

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
    if (std::error_code fault; !std::filesystem::is_regular_file(path, fault))
      throw BadInput(std::string("there is no file ") + path);
    const gmfg_host host = host_table(*static_cast<Console*>(context));
    readers::read_file(Host(&host), "", {path}, std::move(settings), reader);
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

}  // namespace

gmfg_host host_table(Console& console) {
  auto host = sized<gmfg_host>();
  host.vector_bits = kernels().vector_bits;
  host.memory_limit = static_cast<uint64_t>(memory_limit());
  host.context = &console;
  host.log = [](void* context, uint32_t level, const char* text) {
    auto& told = *static_cast<Console*>(context);
    level == GMFG_LOG_NOTE ? told.note(text) : told.warn(text);
  };
  host.softmax = kernels().softmax;
  host.read_text = read_text;
  host.read_table = read_table;
  host.poll = [](void* /*context*/, gmfg_error* error) { return guarded(error, Cancellation::poll); };
  return host;
}

}  // namespace gmfg::core
