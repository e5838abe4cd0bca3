cmake_minimum_required(VERSION 3.22)
if(SKBUILD AND NOT CMAKE_CXX_COMPILER AND NOT DEFINED ENV{CXX})
  find_program(compiler NAMES c++ g++ clang++ NO_CACHE)
  if(NOT compiler)
    message(FATAL_ERROR "gmfg needs a C++ compiler. On Debian or Ubuntu:\n  sudo apt-get install g++\n")
  endif()
endif()
project(gmfg VERSION 1.1.0 DESCRIPTION "Equilibria of graphon mean field games" LANGUAGES C CXX)

add_subdirectory(sdk)

# A project that fetches this one wants the SDK, and need not have the host's dependencies.
option(GMFG_BUILD_HOST "Build the program and the built-in plugins" ${PROJECT_IS_TOP_LEVEL})
if(NOT GMFG_BUILD_HOST)
  return()
endif()

option(GMFG_BUILD_TESTS "Build the tests and benchmarks" OFF)
option(GMFG_BUILD_PYTHON "Build the Python package, as pip does" OFF)
option(GMFG_WARNINGS_AS_ERRORS "Fail on any compiler warning" OFF)
set(GMFG_SANITIZE "" CACHE STRING "Sanitizers to build with: address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra -Wpedantic $<$<BOOL:${GMFG_WARNINGS_AS_ERRORS}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict) # GCC 12 raises it inside std::string's own code
endif()
if(GMFG_SANITIZE)
  add_compile_options(-fsanitize=${GMFG_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${GMFG_SANITIZE})
  add_compile_definitions(GMFG_NO_DISPATCH) # one copy of each batch loop builds three times as fast
endif()

# The build tree has the shape of an installation, so the program finds its plugins alike in both.
set(GMFG_PLUGIN_DIR lib/gmfg/plugins)

# Most of a compiler's time goes on the headers that the sources share, and on optimising code that runs once. The
# level holds for a release build.
function(gmfg_compile_as_one target level)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:${level}>)
endfunction()

if(SKBUILD)
  include(sdk/python/system_packages.cmake)
endif()
add_subdirectory(sdk/readers)
add_subdirectory(framework) # its files take longest, so they start first
add_subdirectory(plugins)
if(GMFG_BUILD_PYTHON)
  add_subdirectory(sdk/python)
endif()
if(GMFG_BUILD_TESTS)
  add_subdirectory(tests)
endif()
