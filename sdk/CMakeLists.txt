# The SDK alone: headers and gmfg_add_plugin. It needs nothing but a compiler.
cmake_minimum_required(VERSION 3.22)
project(gmfg_sdk LANGUAGES NONE)

add_library(gmfg_sdk INTERFACE)
add_library(gmfg::sdk ALIAS gmfg_sdk)
set_target_properties(gmfg_sdk PROPERTIES EXPORT_NAME sdk)
target_include_directories(gmfg_sdk INTERFACE
  "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>"
  "$<INSTALL_INTERFACE:include>")

include(cmake/gmfg_add_plugin.cmake)
