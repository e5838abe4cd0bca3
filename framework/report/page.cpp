#include "report/page.hpp"

#include <boost/algorithm/string/replace.hpp>

// The assembler reads each file into a string; CMake gives it the folders.
#define GMFG_EMBED(symbol, file)                                                                      \
  asm(".pushsection .rodata\n.global " #symbol "\n.hidden " #symbol "\n" #symbol ":\n.incbin \"" file \
      "\"\n.byte 0\n.popsection");                                                                    \
  extern "C" __attribute__((visibility("hidden"))) const char(symbol)[];

GMFG_EMBED(gmfg_page_d3, GMFG_D3)
GMFG_EMBED(gmfg_page_d3_licence, GMFG_D3_LICENCE)
GMFG_EMBED(gmfg_page_style, GMFG_PAGE_DIR "style.css")
GMFG_EMBED(gmfg_page_charts, GMFG_PAGE_DIR "charts.js")
GMFG_EMBED(gmfg_page_layout, GMFG_PAGE_DIR "layout.js")
GMFG_EMBED(gmfg_page_pictures, GMFG_PAGE_DIR "pictures.js")
GMFG_EMBED(gmfg_page_run, GMFG_PAGE_DIR "run.js")
GMFG_EMBED(gmfg_page_search, GMFG_PAGE_DIR "search.js")
GMFG_EMBED(gmfg_page_sweep, GMFG_PAGE_DIR "sweep.js")

namespace gmfg::core {

void write_page(const fs::path& folder, Page page, const Json& data) {
  PendingFile file(folder / "report.html");
  const auto element = [&](const char* open, std::string_view content, const char* close) {
    for (const std::string_view part : {std::string_view(open), content, std::string_view(close)})
      file.write(part);
  };
  file.write(R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>gmfg</title>
)");
  element("<style>\n", gmfg_page_style,
          "</style>\n<main><noscript>This report needs JavaScript.</noscript></main>\n");
  // Without a <, no text of the user's can end the element.
  element(R"(<script id="data" type="application/json">)",
          boost::replace_all_copy(json_text(data), "<", "\\u003c"), "</script>\n");
  element("<script id=\"d3-licence\" type=\"text/plain\">\n", gmfg_page_d3_licence, "</script>\n");
  for (const char* script : {gmfg_page_d3, gmfg_page_charts, gmfg_page_layout, gmfg_page_pictures,
                             page == Page::run     ? gmfg_page_run
                             : page == Page::sweep ? gmfg_page_sweep
                                                   : gmfg_page_search})
    element("<script>\n", script, "</script>\n");
  file.write("</html>\n");
  file.commit();
}

}  // namespace gmfg::core
