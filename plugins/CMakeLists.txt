# Every built-in plugin is one file, or one folder with its own CMakeLists.txt, and sees only the SDK.
add_custom_target(plugins)

function(gmfg_add_builtin name)
  gmfg_add_plugin(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/${GMFG_PLUGIN_DIR}")
  install(TARGETS ${name} LIBRARY DESTINATION "${GMFG_PLUGIN_DIR}")
  add_dependencies(plugins ${name})
endfunction()

file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
foreach(source IN LISTS sources)
  get_filename_component(name "${source}" NAME_WE)
  gmfg_add_builtin(${name} "${source}")
endforeach()

file(GLOB lists CONFIGURE_DEPENDS */*/CMakeLists.txt)
foreach(list IN LISTS lists)
  get_filename_component(folder "${list}" DIRECTORY)
  add_subdirectory("${folder}")
endforeach()
