#include "detection.hpp"

#include <array>

#include "tables/splitter.hpp"

namespace readers {
namespace {

using namespace std::string_view_literals;

constexpr size_t head_bytes = 4096, most_lines_above_opening = 100;

constexpr const char* unpack = "unpack it first; only gzip is read as it is";
constexpr const char* save = "save its table as CSV";
constexpr const char* convert = "save the network as an edge list or as GraphML";

struct Signature {
  size_t offset;
  std::string_view bytes;
  const char *name, *advice;
};

constexpr Signature signatures[] = {
    {4, "1AY&SY", "packed with bzip2", unpack},
    {0,
     "\xFD"
     "7zXZ",
     "packed with xz", unpack},
    {0, "\x28\xB5\x2F\xFD", "packed with zstd", unpack},
    {0, "\x04\x22\x4D\x18", "packed with lz4", unpack},
    {0, "7z\xBC\xAF", "a 7z archive", unpack},
    {0, "Rar!\x1A", "a RAR archive", unpack},
    {257, "ustar\0"sv, "a tar archive", unpack},
    {257, "ustar  \0"sv, "a tar archive", unpack},
    {0, "MATLAB 5.0 MAT", "a MATLAB .mat file",
     "save the matrix with writematrix, or with scipy.sparse.save_npz"},
    {0, "MATLAB 7.3 MAT", "a MATLAB .mat file", "save the matrix with writematrix"},
    {0, "\x89HDF", "an HDF5 file", save},
    {0, "PAR1\x15", "a Parquet file", save},
    {0, "ARROW1\0"sv, "an Arrow or Feather file", save},
    {0, "SQLite format 3\0"sv, "an SQLite database", save},
    {0, "\xD0\xCF\x11\xE0", "an Excel .xls spreadsheet", save},
    {0, "X\n\0\0\0"sv, "R's .rds file", save},
    {0, "RDX2\n", "R's .RData file", save},
    {0, "RDX3\n", "R's .RData file", save},
    {0, "<stata_dta>", "a Stata file", save},
    {0, "$FL2@(#)", "an SPSS file", save},
    {0, "%PDF-", "a PDF document", save},
    {0, "\x80\x02", "a Python pickle", convert},
    {0, "\x80\x03", "a Python pickle", convert},
    {0, "\x80\x04", "a Python pickle", convert},
    {0, "\x80\x05", "a Python pickle", convert},
    {0, "\xE2\x9B\xBE gt", "a graph-tool .gt file", convert},
    {0, "version https://git-lfs", "a Git LFS pointer", "fetch the real file with git lfs pull"},
};

[[noreturn]] void refuse(const std::string& name, const char* advice) {
  throw gmfg::BadInput("it is " + name + ", which gmfg does not read; " + advice);
}

// Formats that look like a table of two columns, and differ from one only by their name.
void refuse_by_extension(const std::string& extension) {
  if (extension == ".lgl") refuse("in the LGL format", convert);
  if (extension == ".adjlist") refuse("an adjacency list", convert);
  if (extension == ".metis") refuse("in the METIS format", convert);
  if (extension == ".sif") refuse("in Cytoscape's SIF format", convert);
  if (extension == ".tgf") refuse("in the Trivial Graph Format", convert);
  if (extension == ".g6" || extension == ".s6") refuse("in the graph6 or sparse6 format", convert);
}

bool is_json(std::string_view text) {
  const std::string_view inside = trimmed(text.substr(std::min<size_t>(text.size(), 1)));
  if (text.starts_with('{')) return inside.starts_with('"') && text.ends_with('}');
  return text.starts_with('[') && inside.find_first_of("[{") == 0 && text.ends_with(']');
}

// `start` is the head of the text in lower case, from its first line that is no comment.
void refuse_foreign_text(std::string_view text, std::string_view start) {
  const std::string_view line = trimmed(start.substr(0, start.find('\n')));
  const std::string_view word = line.substr(0, line.find_first_of(" \t,{"));
  if (is_json(text)) refuse("JSON", convert);
  if (among(word, " graph digraph strict ") && start.find('{') != nowhere && text.ends_with('}'))
    refuse("in Graphviz's DOT format", convert);
  if (word == "dl" && (line == word || line.find('=') != nowhere)) refuse("in UCINET's DL format", convert);
  if (line.starts_with("nodedef>")) refuse("in the GDF format", convert);
  if (line.starts_with("(tlp ")) refuse("in Tulip's format", convert);
  if (line == "*node data" || line == "*tie data") refuse("in the VNA format", convert);
  if (line == "leda.graph") refuse("in the LEDA format", convert);
  if (line.starts_with(">>graph6<<") || line.starts_with(">>sparse6<<"))
    refuse("in the graph6 or sparse6 format", convert);
  for (const char* problem : {"p edge ", "p sp ", "p max ", "p col "}) {
    if (line.starts_with(problem) || (word == "c" && start.find("\n" + std::string(problem)) != nowhere))
      refuse("in the DIMACS format", convert);
  }
}

// The name of the first element.
std::string xml_root(std::string_view text) {
  for (size_t at = text.find('<'); at != nowhere && at + 1 < text.size(); at = text.find('<', at + 1)) {
    if (text.substr(at).starts_with("<!--")) at = text.find("-->", at);
    if (at == nowhere) break;
    if (text[at] == '<' && text[at + 1] != '?' && text[at + 1] != '!')
      return lower_case(
          text.substr(at + 1, std::min<size_t>(text.find_first_of(" \t\n/>", at) - at - 1, 60)));
  }
  return "";
}

std::string xml_format(std::string_view text, std::string_view head) {
  std::string root = xml_root(text);
  if (root == "graphml" || root == "gexf") return root;
  if (root == "html" || head.starts_with("<!doctype html"))
    refuse("a web page in HTML", "download the raw file");
  if (head.find("xgmml") != nowhere && root == "graph") refuse("in the XGMML format", convert);
  if (head.find("\"xgml\"") != nowhere && root == "section") refuse("in yEd's XGML format", convert);
  if (!head.starts_with("<?xml")) return "auto";  // ids may stand in angle brackets
  refuse(root == "graph" ? "in the XGMML format"
         : root == "gxl" ? "in the GXL format"
                         : "XML with the root " + shown(root),
         convert);
}

bool is_gml(std::string_view head) {
  for (size_t at = head.find("graph"); at != nowhere; at = head.find("graph", at + 1)) {
    if ((at == 0 || head[at - 1] == '\n' || head[at - 1] == ' ') &&
        trimmed(head.substr(at + 5)).starts_with('['))
      return true;
  }
  return false;
}

// TNTP starts with its metadata or, without any, with its header. `line` is in lower case.
bool opens_tntp(std::string_view line) {
  const auto has = [&](const char* word) { return line.find(word) != nowhere; };
  if (line.starts_with('~'))
    return has("capacity") && ((has("init") && has("term")) || (has("tail") && has("head")));
  return std::ranges::any_of(std::array{"<number of ", "<first thru node>", "<original header>",
                                        "<end of metadata>", "<total od flow>"},
                             [&](const char* tag) { return line.starts_with(tag); });
}

}  // namespace

std::optional<Opening> find_opening(std::string_view text, size_t skipped) {
  std::optional<Opening> found, named;  // Pajek's *Network counts once *Vertices follows
  size_t seen = 0;
  for_lines(text, skipped, [&](size_t number, std::string_view line) {
    const std::string start = lower_case(trimmed(line.substr(0, head_bytes)));
    const auto here = [&](const char* format) {
      return Opening{format, number, static_cast<size_t>(line.data() - text.data())};
    };
    if (start.starts_with("*network") && !named) named = here("pajek");
    if (start.starts_with("*vertices ") || start.starts_with("*vertices\t"))
      found = named.value_or(here("pajek"));
    if (start.starts_with("%%matrixmarket") || start.starts_with("%matrixmarket"))
      found = here("matrix_market");
    if (opens_tntp(start)) found = here("tntp");
    return !found && ++seen < most_lines_above_opening;
  });
  return found;
}

void refuse_foreign_bytes(std::string_view bytes) {
  for (const Signature& signature : signatures) {
    if (bytes.substr(std::min(signature.offset, bytes.size())).starts_with(signature.bytes))
      refuse(signature.name, signature.advice);
  }
}

std::string detect_format(std::string_view text, const Settings& settings) {
  text = trimmed(text);
  const std::string head = lower_case(text.substr(0, head_bytes));
  if (head.starts_with("%%matrixmarket")) return "matrix_market";
  if (head.starts_with('<')) return xml_format(text, head);
  std::string_view start = head;
  while (is_comment(start) || start.starts_with("//"))
    start = trimmed(start.substr(std::min(start.find('\n'), start.size())));
  // With these keys, the user has said how to read the file as a table.
  const bool told = settings.columns || settings.skip_rows > 0;
  if (!told) refuse_foreign_text(text, start);
  if (is_gml(head)) return "gml";
  if (told) return "auto";
  if (head.starts_with("%matrixmarket")) return "matrix_market";
  if (start.starts_with("*vertices") || start.starts_with("*network")) return "pajek";
  refuse_by_extension(settings.extension);
  if (head.starts_with('#') && head.find("\n# gmt ") != nowhere) refuse("NetworkX's adjacency list", convert);
  return "auto";
}

}  // namespace readers
