// From a file's bytes to the reader of its format.
#include <zlib.h>

#include <filesystem>
#include <fstream>
#include <gmfg/formats/npy.hpp>
#include <gmfg/formats/text.hpp>
#include <memory>

#include "formats.hpp"

namespace network {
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
  for (int status = Z_OK; status != Z_STREAM_END || stream.avail_in > 0;) {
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

// Counts first, so that a file past the limit takes no memory.
std::string unpacked(std::string bytes, size_t limit) {
  if (!bytes.starts_with("\x1f\x8b")) return bytes;
  size_t size = 0;
  inflate_all(bytes, [&](std::string_view piece) {
    if ((size += piece.size()) > limit) fail_too_large(limit, "decompressed,");
  });
  std::string whole;
  whole.reserve(size);
  inflate_all(bytes, [&](std::string_view piece) { whole += piece; });
  return whole;
}

std::string detect_format(std::string_view text) {
  const std::string start = lower_case(trimmed(text).substr(0, 4096));
  if (start.starts_with("%%matrixmarket")) return "matrix_market";
  if (start.starts_with("<?xml") || (start.starts_with('<') && start.find("<graphml") != std::string::npos))
    return "graphml";
  for (size_t at = start.find("graph"); at != std::string::npos; at = start.find("graph", at + 1)) {
    if ((at == 0 || start[at - 1] == '\n' || start[at - 1] == ' ') &&
        trimmed(std::string_view(start).substr(at + 5)).starts_with('['))
      return "gml";
  }
  if (start.starts_with("*vertices") || start.starts_with("*network"))
    throw gmfg::BadInput("it is a Pajek file; export it as an edge list or as GraphML");
  return "auto";
}

}  // namespace

std::string file_bytes(const std::string& path, size_t memory) {
  const size_t size = std::filesystem::file_size(path), limit = size_limit({.memory = memory});
  if (size >= limit) fail_too_large(limit, "as a file,");
  std::string bytes(size, '\0');
  if (!std::ifstream(path, std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(size)))
    throw gmfg::BadInput("it cannot be read");
  return bytes;
}

std::string text_of(std::string bytes, Reading& reading) {
  bytes = unpacked(std::move(bytes), size_limit(reading.settings));
  if (bytes.starts_with("PK\x03\x04"))
    throw gmfg::BadInput("it is a zip archive or a spreadsheet; save it as CSV");
  const auto& encoding = reading.settings.encoding;
  gmfg::Text text = gmfg::decode_text(bytes, encoding ? encoding->c_str() : nullptr);
  if (text.guessed)
    reading.warnings.emplace_back(
        "it is not UTF-8, and was read as Windows-1252; if ids look wrong, set `encoding`");
  return std::move(text.utf8);
}

void read_network(std::string bytes, Reading& reading) {
  bytes = unpacked(std::move(bytes), size_limit(reading.settings));
  std::string format = reading.settings.format;
  if (format == "auto" && bytes.starts_with(gmfg::NpyArray::magic)) format = "npy";
  std::string text = format == "npy" ? std::move(bytes) : text_of(std::move(bytes), reading);
  if (format == "auto") format = detect_format(text);
  if (reading.settings.columns && format != "auto" && format != "edge_list")
    throw gmfg::BadInput("columns", "`columns` is for edge lists, and this file is " + format);
  if (reading.settings.weight && format != "graphml" && format != "gml")
    throw gmfg::BadInput("weight", "`weight` is for GraphML and GML; in an edge list, use `columns`");

  if (format == "npy") {
    read_npy(text, reading);
  } else if (format == "matrix_market") {
    read_matrix_market(text, reading);
  } else if (format == "graphml") {
    read_graphml(text, reading);
  } else if (format == "gml") {
    read_gml(text, reading);
  } else {
    Table table(std::move(text), reading.settings);
    const bool matrix = format == "matrix" ||
                        (format == "auto" && !reading.settings.columns && looks_like_matrix(table, reading));
    matrix ? read_matrix(table, reading) : read_edge_list(table, reading);
  }
  if (reading.ids.empty()) throw gmfg::BadInput("it holds no node");
}

std::optional<std::string> weight_attribute(const std::vector<std::string>& names, Reading& reading) {
  const auto& chosen = reading.settings.weight;
  if (chosen == "none") return {};
  for (const std::string& wanted :
       chosen ? std::vector{*chosen} : std::vector<std::string>{"weight", "value"}) {
    const auto found = std::ranges::find(names, lower_case(wanted), lower_case);
    if (found != names.end()) return *found;
  }
  if (chosen) throw gmfg::BadInput("weight", "its edges have no attribute " + shown(*chosen));
  if (!names.empty())
    reading.warnings.push_back("every edge has weight 1; to use the attribute " + shown(names[0]) +
                               ", set `weight`");
  return {};
}

}  // namespace network
