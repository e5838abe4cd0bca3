// From a file's bytes to the reader of its format.
#include <gmfg/formats/npy.hpp>

#include "detection.hpp"
#include "formats/formats.hpp"
#include "unpacking.hpp"

namespace readers {
namespace {

using Reader = void (*)(std::string_view, Reading&);
constexpr std::pair<std::string_view, Reader> readers[] = {
    {"npy", read_npy},     {"npz", read_npz},         {"matrix_market", read_matrix_market},
    {"pajek", read_pajek}, {"graphml", read_graphml}, {"gexf", read_gexf},
    {"gml", read_gml},     {"tntp", read_tntp}};

// A key that this format would pass over in silence is refused.
void refuse_idle_keys(const Settings& settings, const std::string& format) {
  const auto allow = [&](bool given, const char* key, std::string_view formats, const char* purpose) {
    if (given && !among(format, formats))
      throw gmfg::BadInput(key,
                           "`" + std::string(key) + "` is for " + purpose + ", and this file is " + format);
  };
  allow(settings.columns.has_value(), "columns", " edge_list ", "edge lists");
  allow(settings.bipartite.has_value(), "bipartite", " edge_list ", "edge lists");
  allow(settings.weight && !(format == "pajek" && settings.weight == "none"), "weight",
        " edge_list graphml gexf gml tntp ", "edge lists, GraphML, GEXF, GML and TNTP");
  allow(settings.node_names && !(format == "pajek" && settings.node_names == "id"), "node_names",
        " graphml gexf gml ", "GraphML, GEXF and GML");
  allow(settings.group_column.has_value(), "group_column", " graphml gexf gml ",
        "a `groups` file, or for the nodes of GraphML, GEXF and GML");
}

// Empties the lines above the start of a format that has one, so that the others keep their numbers. Returns
// that format, or else the one given.
std::string drop_title(std::string& text, const std::string& format, Reading& reading) {
  const Settings& settings = reading.settings;
  if (settings.columns || !among(format, " auto pajek matrix_market tntp ")) return format;
  const auto opening = find_opening(text, settings.skip_rows);
  if (!opening || (format != "auto" && format != opening->format)) return format;
  for_lines(std::string_view(text).substr(0, opening->offset), settings.skip_rows,
            [&](size_t /*number*/, std::string_view line) {
              if (trimmed(line).find_first_of("%#~") == 0) return true;
              reading.notes.push_back("what stands above line " + std::to_string(opening->line) +
                                      " is left out as a title");
              return false;
            });
  text.replace(0, opening->offset, opening->line - 1, '\n');
  return opening->format;
}

void read_table(const Table& table, std::string format, Reading& reading) {
  const Settings& settings = reading.settings;
  const bool told = settings.columns || settings.header || settings.weight || settings.bipartite;
  const bool crossed = format != "edge_list" && !told && looks_like_cross_table(table, format == "matrix");
  if (format == "auto")
    format = crossed || (!settings.columns && looks_like_matrix(table, reading)) ? "matrix" : "edge_list";
  refuse_idle_keys(settings, format);
  (crossed ? read_cross_table : format == "matrix" ? read_matrix : read_edge_list)(table, reading);
}

}  // namespace

void read_network(std::string bytes, Reading& reading) {
  const Settings& settings = reading.settings;
  bytes = without_gzip(std::move(bytes), settings);
  std::string format = settings.format;
  if (format == "auto" && bytes.starts_with(gmfg::NpyArray::magic)) format = "npy";
  if (format == "auto" && is_zip(bytes)) format = "npz";
  std::string content =
      format == "npy" || format == "npz" ? std::move(bytes) : text_of(std::move(bytes), reading);
  if (format == "auto") format = detect_format(content, settings);
  format = drop_title(content, format, reading);

  const auto* reader =
      std::ranges::find_if(readers, [&](const auto& entry) { return entry.first == format; });
  if (reader != std::end(readers)) {
    refuse_idle_keys(settings, format);
    reader->second(content, reading);
  } else {
    read_table(Table(std::move(content), reading), format, reading);
  }
  if (reading.ids.empty() && reading.numbered == 0) throw gmfg::BadInput("it holds no node");
}

}  // namespace readers
