# Tells report/page_files.cpp where the files are that it embeds.
find_path(D3_DIR d3.min.js PATHS /usr/share/javascript/d3 DOC "The folder of d3 version 3" REQUIRED)
file(STRINGS "${D3_DIR}/d3.min.js" is_version_3 REGEX "version: ?[\"']3\\." LIMIT_COUNT 1 ENCODING UTF-8)
if(NOT is_version_3)
  message(FATAL_ERROR "The reports need d3 version 3, and ${D3_DIR} holds another. Set D3_DIR to its folder.")
endif()

# Each page carries d3's licence, from Debian's copy where that is installed.
set(licence "This page includes d3, Copyright (C) Michael Bostock, under the BSD 3-Clause licence.\n")
if(EXISTS /usr/share/doc/libjs-d3/copyright)
  file(READ /usr/share/doc/libjs-d3/copyright terms)
  string(REGEX MATCH "License: BSD-3-Clause\n( [^\n]*\n)+" terms "${terms}")
  string(APPEND licence "${terms}")
endif()
file(CONFIGURE OUTPUT "${CMAKE_CURRENT_BINARY_DIR}/d3-licence.txt" CONTENT "${licence}" @ONLY)

file(GLOB page_files CONFIGURE_DEPENDS "${CMAKE_CURRENT_LIST_DIR}/page/*")
set_source_files_properties(report/page_files.cpp PROPERTIES
  OBJECT_DEPENDS "${page_files};${D3_DIR}/d3.min.js"
  COMPILE_DEFINITIONS "GMFG_PAGE_DIR=\"${CMAKE_CURRENT_LIST_DIR}/page/\";GMFG_D3=\"${D3_DIR}/d3.min.js\";GMFG_D3_LICENCE=\"${CMAKE_CURRENT_BINARY_DIR}/d3-licence.txt\"")
