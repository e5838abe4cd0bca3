#include "report/page.hpp"

#include <boost/algorithm/string/replace.hpp>

// From page_files.cpp.
extern "C" const char gmfg_page_d3[], gmfg_page_d3_licence[], gmfg_page_style[], gmfg_page_charts[],
    gmfg_page_layout[], gmfg_page_pictures[], gmfg_page_run[], gmfg_page_search[], gmfg_page_sweep[];

namespace gmfg::core {

std::string page_of(Page page, const Json& data) {
  std::string file;
  const auto element = [&](const char* open, std::string_view content, const char* close) {
    for (const std::string_view part : {std::string_view(open), content, std::string_view(close)})
      file.append(part);
  };
  file.append(R"(<!DOCTYPE html>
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
  file.append("</html>\n");
  return file;
}

}  // namespace gmfg::core
