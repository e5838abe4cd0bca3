#include "unpacking.hpp"

#include <minizip/unzip.h>
#include <zlib.h>

#include <gmfg/formats/text.hpp>
#include <memory>

#include "detection.hpp"

namespace readers {
namespace {

// Reading takes about ten times the size of the text.
size_t size_limit(const Settings& settings) { return std::min(most_file_bytes, settings.memory / 10); }

[[noreturn]] void fail_too_large(size_t limit, const char* how) {
  throw gmfg::BadInput(std::string(how) + " it is larger than the limit of " + std::to_string(limit >> 20U) +
                       " MiB (4 GiB, or a tenth of the memory)");
}

// Calls take(piece) for the unpacked bytes of all members.
template <class Take>
void inflate_all(std::string_view packed, const Take& take) {
  z_stream stream{};
  if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
  stream.avail_in = static_cast<uInt>(packed.size());
  // Tapes and some archivers pad the last member with zeros.
  const auto more_follows = [&] {
    return packed.find_first_not_of('\0', packed.size() - stream.avail_in) != std::string_view::npos;
  };
  for (int status = Z_OK; status != Z_STREAM_END || more_follows();) {
    char piece[1U << 16U];
    if (status == Z_STREAM_END) inflateReset(&stream);
    stream.next_out = reinterpret_cast<Bytef*>(piece);
    stream.avail_out = sizeof piece;
    status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END)
      throw gmfg::BadInput("its gzip data is damaged or truncated");
    take(std::string_view(piece, sizeof piece - stream.avail_out));
  }
}

class Zip {
 public:
  explicit Zip(std::string_view bytes) : bytes_(bytes) {
    zlib_filefunc64_def functions{};
    fill_fopen64_filefunc(&functions);
    functions.opaque = &bytes_;
    functions.zopen64_file = [](void* opaque, const void* /*name*/, int /*mode*/) -> void* {
      const std::string_view whole = *static_cast<std::string_view*>(opaque);
      return fmemopen(const_cast<char*>(whole.data()), whole.size(), "rb");
    };
    file_.reset(unzOpen2_64("", &functions));
    if (!file_) throw gmfg::BadInput("it is a damaged zip archive or spreadsheet");
  }

  // Calls visit(name, size) on each member, during which read() gives its bytes.
  template <class Visit>
  void for_members(const Visit& visit) {
    for (int status = unzGoToFirstFile(file_.get()); status != UNZ_END_OF_LIST_OF_FILE;
         status = unzGoToNextFile(file_.get())) {
      unz_file_info64 info{};
      char name[256] = {};
      require(status == UNZ_OK && unzGetCurrentFileInfo64(file_.get(), &info, name, sizeof name - 1, nullptr,
                                                          0, nullptr, 0) == UNZ_OK);
      visit(std::string(name), info.uncompressed_size);
    }
  }

  std::string read(size_t size) {
    constexpr size_t piece = size_t{1} << 30U;  // minizip counts in an int
    std::string bytes(size, '\0');
    require(unzOpenCurrentFile(file_.get()) == UNZ_OK);
    for (size_t done = 0; done < size; done += piece) {
      const auto wanted = static_cast<unsigned>(std::min(piece, size - done));
      require(unzReadCurrentFile(file_.get(), &bytes[done], wanted) == static_cast<int>(wanted));
    }
    require(unzCloseCurrentFile(file_.get()) == UNZ_OK);
    return bytes;
  }

 private:
  static void require(bool sound) {
    if (!sound) throw gmfg::BadInput("its zip data is damaged or truncated");
  }

  std::string_view bytes_;
  std::unique_ptr<void, int (*)(void*)> file_{nullptr, unzClose};
};

[[noreturn]] void refuse_archive(const std::string& member) {
  if (member == "[Content_Types].xml" || member == "mimetype" || member.starts_with("xl/") ||
      member.starts_with("_rels/") || member.starts_with("docProps/"))
    throw gmfg::BadInput("it is a spreadsheet; save it as CSV");
  throw gmfg::BadInput("it is a zip archive that holds " + shown(member) + "; unpack it first");
}

}  // namespace

std::string file_bytes(std::string_view content, const Settings& settings) {
  if (content.size() >= size_limit(settings)) fail_too_large(size_limit(settings), "as a file,");
  return std::string(content);
}

// Counts first, so that a file past the limit takes no memory.
std::string without_gzip(std::string bytes, const Settings& settings) {
  if (!bytes.starts_with("\x1f\x8b")) return bytes;
  const size_t limit = size_limit(settings);
  size_t size = 0;
  inflate_all(bytes, [&](std::string_view piece) {
    size += piece.size();
    if (size > limit) fail_too_large(limit, "decompressed,");
  });
  std::string whole;
  whole.reserve(size);
  inflate_all(bytes, [&](std::string_view piece) { whole += piece; });
  return whole;
}

ZipMembers npz_members(std::string_view bytes, const Settings& settings, std::string_view only) {
  Zip zip(bytes);
  ZipMembers members;
  size_t room = size_limit(settings);
  zip.for_members([&](const std::string& name, size_t size) {
    if (name.ends_with('/')) return;
    if (!name.ends_with(".npy")) refuse_archive(name);
    if (size > room) fail_too_large(size_limit(settings), "decompressed,");
    room -= size;
  });
  zip.for_members([&](const std::string& name, size_t size) {
    if (only.empty() ? !name.ends_with('/') : among(name, only)) members[name] = zip.read(size);
  });
  if (members.empty() && only.empty()) throw gmfg::BadInput("it is an empty zip archive");
  return members;
}

std::string text_of(std::string bytes, Reading& reading) {
  bytes = without_gzip(std::move(bytes), reading.settings);
  if (is_zip(bytes)) {
    npz_members(bytes, reading.settings);
    throw gmfg::BadInput("it is NumPy's .npz file; save its table as CSV");
  }
  refuse_foreign_bytes(bytes);
  const auto& encoding = reading.settings.encoding;
  gmfg::Text text = gmfg::decode_text(bytes, encoding ? encoding->c_str() : nullptr);
  if (text.guessed)
    reading.warnings.emplace_back(
        "it is not UTF-8, and was read as Windows-1252; if ids look wrong, set `encoding`");
  return std::move(text.utf8);
}

}  // namespace readers
