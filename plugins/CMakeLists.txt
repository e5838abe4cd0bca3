# Every built-in plugin is one file, or one folder with its own CMakeLists.txt, and sees only the SDK.
add_custom_target(plugins)
file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/${GMFG_PLUGIN_DIR}")

function(gmfg_add_builtin name)
  gmfg_add_plugin(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/${GMFG_PLUGIN_DIR}")
  install(TARGETS ${name} LIBRARY DESTINATION "${GMFG_PLUGIN_DIR}")
  add_dependencies(plugins ${name})
endfunction()

# The single files of a kind share a library, which builds in half the time. A link under each file's name
# replaces the library that an earlier release left there.
foreach(kind games graphons policies learners)
  file(GLOB sources CONFIGURE_DEPENDS ${kind}/*.cpp)
  gmfg_add_builtin(${kind} bundle.cpp ${sources})
  gmfg_compile_as_one(${kind} -O3)
  foreach(source IN LISTS sources)
    get_filename_component(name "${source}" NAME_WE)
    set(link "${PROJECT_BINARY_DIR}/${GMFG_PLUGIN_DIR}/${name}.so")
    file(CREATE_LINK ${kind}.so "${link}" SYMBOLIC)
    if(NOT SKBUILD) # a wheel cannot hold links
      install(FILES "${link}" DESTINATION "${GMFG_PLUGIN_DIR}")
    endif()
  endforeach()
endforeach()

file(GLOB lists CONFIGURE_DEPENDS */*/CMakeLists.txt)
foreach(list IN LISTS lists)
  get_filename_component(folder "${list}" DIRECTORY)
  add_subdirectory("${folder}")
endforeach()
