# The readers of users' text, tables and formulas, which the host and the built-in plugins share. Other plugins
# reach them through gmfg_host.
find_package(ZLIB REQUIRED)
find_library(MINIZIP_LIBRARY minizip REQUIRED)
find_library(UTF8PROC_LIBRARY utf8proc REQUIRED)
find_library(MUPARSER_LIBRARY muparser REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp */*.cpp)
add_library(gmfg_readers STATIC ${sources})
gmfg_compile_as_one(gmfg_readers -O2)
set_target_properties(gmfg_readers PROPERTIES CXX_VISIBILITY_PRESET hidden)
target_include_directories(gmfg_readers PUBLIC .)
target_link_libraries(gmfg_readers PUBLIC gmfg::sdk
  PRIVATE ZLIB::ZLIB "${MINIZIP_LIBRARY}" "${UTF8PROC_LIBRARY}" "${MUPARSER_LIBRARY}")
