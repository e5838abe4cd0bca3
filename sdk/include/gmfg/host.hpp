// What the host lends to every plugin. To get it, give the plugin `void setup(const gmfg::Host&)`, which
// runs once after its parameters are set. A Host may be copied and kept.
#pragma once

#include <gmfg/error.hpp>

#include <span>
#include <string>
#include <vector>

namespace gmfg {

// A file that exists. The host resolves it against the folder of the YAML file.
struct Path {
  std::string text;
};

// A column of a user's table. See gmfg_column.
struct Column {
  const char* names;
  bool is_number = false, optional = false;
};

// How a table is written; what is null is detected.
struct TableStyle {
  const char *encoding = nullptr, *decimal = nullptr;
};

class Host {
 public:
  Host() = default;
  explicit Host(const gmfg_host* host) : host_(host) {}

  void note(const std::string& text) const { host_->log(host_->context, GMFG_LOG_NOTE, text.c_str()); }
  void warn(const std::string& text) const { host_->log(host_->context, GMFG_LOG_WARNING, text.c_str()); }
  uint64_t memory_limit() const { return host_->memory_limit; }
  // Throws once the user has interrupted the work or its time has run out. Call it now and then in long work.
  void poll() const {
    if (host_->size > offsetof(gmfg_host, poll)) call(host_->poll, host_->context);
  }
  void softmax(size_t actions, size_t count, const double* values, double temperature,
               double* probabilities) const {
    host_->softmax(actions, count, values, temperature, probabilities);
  }

  // Calls visit(const gmfg_file&) on a user's file as it is.
  template <class Visit>
  void read_bytes(const Path& file, Visit visit) const {
    if (host_->size <= offsetof(gmfg_host, read_bytes))
      throw BadInput("it needs a gmfg with ABI 1.2 or later");
    const gmfg_file_visitor visitor = [](void* user, const gmfg_file* found, gmfg_error* error) {
      return guarded(error, [&] { (*static_cast<Visit*>(user))(*found); });
    };
    call(host_->read_bytes, host_->context, file.text.c_str(), visitor, &visit);
  }
  // What a message should call it.
  std::string name_of(const Path& file) const {
    std::string name;
    read_bytes(file, [&](const gmfg_file& found) { name = found.name; });
    return name;
  }

  // Calls visit(std::string_view text) on a user's file. Its name comes before any BadInput.
  template <class Visit>
  void read_text(const Path& file, Visit visit) const {
    const gmfg_text_visitor visitor = [](void* user, const char* text, gmfg_error* error) {
      return guarded(error, [&] { (*static_cast<Visit*>(user))(std::string_view(text)); });
    };
    call(reading().read_text, host_->context, file.text.c_str(), visitor, &visit);
  }
  // Calls visit(std::span<const gmfg_datum> row) on each row of a table with a header, in the order of these
  // columns. The file's name and the line come before any BadInput.
  template <class Visit>
  void read_table(const Path& file, std::initializer_list<Column> wanted, Visit visit,
                  TableStyle style = {}) const {
    std::vector<gmfg_column> columns;
    for (const Column& column : wanted) columns.push_back({column.names, column.is_number, column.optional});
    auto take = [&](const gmfg_datum* row) { visit(std::span(row, columns.size())); };
    const auto visitor = [](void* user, size_t /*line*/, const gmfg_datum* row, gmfg_error* error) {
      return guarded(error, [&] { (*static_cast<decltype(take)*>(user))(row); });
    };
    const gmfg_table_request request{sizeof request, file.text.c_str(), style.encoding, style.decimal,
                                     columns.size(), columns.data(),    visitor,        &take};
    call(reading().read_table, host_->context, &request);
  }

  // Runs `body`, with all that it calls inlined, compiled for the widest SIMD that this machine has.
  template <class Body>
  void vectorised(const Body& body) const {
#if defined(__x86_64__) && defined(__OPTIMIZE__) && !defined(GMFG_NO_DISPATCH)
    if (host_->vector_bits >= 512) return with_avx512(body);
    if (host_->vector_bits >= 256) return with_avx2(body);
    without_avx(body);
#else
    body();
#endif
  }

 private:
  const gmfg_host& reading() const {
    if (host_->size <= offsetof(gmfg_host, read_table)) throw BadInput("it needs gmfg 1.1 or later");
    return *host_;
  }

#if defined(__x86_64__)
  template <class Body>
  [[gnu::target("avx2,fma,bmi2,avx512f,avx512dq,avx512vl,avx512bw"),
    gnu::flatten]] static void with_avx512(const Body& body) {
    body();
  }
  template <class Body>
  [[gnu::target("avx2,fma,bmi2"), gnu::flatten]] static void with_avx2(const Body& body) {
    body();
  }
  // Few machines run this copy, so the compiler is told to spend little time on it.
  template <class Body>
  [[gnu::cold, gnu::noinline, gnu::flatten]] static void without_avx(const Body& body) {
    body();
  }
#endif

  const gmfg_host* host_ = nullptr;
};

}  // namespace gmfg

// Stands before a loop whose rounds do not touch each other's memory.
#if defined(__clang__)
#define GMFG_INDEPENDENT
#else
#define GMFG_INDEPENDENT _Pragma("GCC ivdep")
#endif
