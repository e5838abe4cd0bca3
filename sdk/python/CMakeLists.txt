# The native part of the Python package. In a wheel, the package's folder is the prefix of an installation.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS native/*.cpp)
nanobind_add_module(_native STABLE_ABI NB_SUPPRESS_WARNINGS ${sources})
gmfg_compile_as_one(_native -O2)
target_link_libraries(_native PRIVATE gmfg_host gmfg::sdk)
target_compile_definitions(_native PRIVATE GMFG_VERSION="${PROJECT_VERSION}")
set_target_properties(_native PROPERTIES INSTALL_RPATH "$ORIGIN/lib")
add_dependencies(_native plugins)
if(SKBUILD)
  install(TARGETS _native LIBRARY DESTINATION .)
  set(notices "${CMAKE_CURRENT_BINARY_DIR}/licenses")
  file(REMOVE_RECURSE "${notices}")
  file(MAKE_DIRECTORY "${notices}")
  cmake_path(GET nanobind_ROOT PARENT_PATH nanobind_package)
  execute_process(COMMAND "${Python_EXECUTABLE}" "${CMAKE_CURRENT_SOURCE_DIR}/copy_notices.py" "${notices}"
    "${nanobind_package}" ${gmfg_third_party_files} COMMAND_ERROR_IS_FATAL ANY)
  install(DIRECTORY "${notices}" DESTINATION "${SKBUILD_METADATA_DIR}")
  return()
endif()

# For work on the package: with python/ of the build tree on PYTHONPATH, it runs from the sources.
set(package "${PROJECT_BINARY_DIR}/python/gmfg")
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${package}")
file(MAKE_DIRECTORY "${package}")
file(GLOB parts CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/gmfg" gmfg/*)
foreach(part IN LISTS parts)
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/gmfg/${part}" "${package}/${part}" SYMBOLIC)
endforeach()
