// The assembler reads each file into a string; CMake gives it the folders.
#define GMFG_EMBED(symbol, file)                                                 \
  asm(".pushsection .rodata\n.global " #symbol "\n" #symbol ":\n.incbin \"" file \
      "\"\n.byte "                                                               \
      "0\n.popsection");

GMFG_EMBED(gmfg_page_d3, GMFG_D3)
GMFG_EMBED(gmfg_page_d3_licence, GMFG_D3_LICENCE)
GMFG_EMBED(gmfg_page_style, GMFG_PAGE_DIR "style.css")
GMFG_EMBED(gmfg_page_charts, GMFG_PAGE_DIR "charts.js")
GMFG_EMBED(gmfg_page_layout, GMFG_PAGE_DIR "layout.js")
GMFG_EMBED(gmfg_page_pictures, GMFG_PAGE_DIR "pictures.js")
GMFG_EMBED(gmfg_page_run, GMFG_PAGE_DIR "run.js")
GMFG_EMBED(gmfg_page_search, GMFG_PAGE_DIR "search.js")
GMFG_EMBED(gmfg_page_sweep, GMFG_PAGE_DIR "sweep.js")
