# find_package(gmfg) gives gmfg_add_plugin() and the targets gmfg::sdk (the headers), gmfg::host (the
# library) and gmfg::gmfg (the program).
include("${CMAKE_CURRENT_LIST_DIR}/gmfgTargets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/gmfg_add_plugin.cmake")
