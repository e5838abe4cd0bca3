# Every built-in plugin is one file, or one folder with its own CMakeLists.txt, and sees only the SDK. Those of a kind
# are compiled as one library, for most of a compiler's time goes on the headers that they share.
add_custom_target(plugins)
file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/${GMFG_PLUGIN_DIR}")

# A link under the file's name replaces the library that an earlier release left there.
function(gmfg_add_builtin kind source)
  target_sources(${kind} PRIVATE "${source}")
  get_filename_component(name "${source}" NAME_WE)
  set(link "${PROJECT_BINARY_DIR}/${GMFG_PLUGIN_DIR}/${name}.so")
  file(CREATE_LINK ${kind}.so "${link}" SYMBOLIC)
  if(NOT SKBUILD) # a wheel cannot hold links
    install(FILES "${link}" DESTINATION "${GMFG_PLUGIN_DIR}")
  endif()
endfunction()

foreach(kind games learners graphons policies) # the slowest to compile come first
  gmfg_add_plugin(${kind} bundle.cpp)
  gmfg_compile_as_one(${kind} -O3)
  set_target_properties(${kind} PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/${GMFG_PLUGIN_DIR}")
  install(TARGETS ${kind} LIBRARY DESTINATION "${GMFG_PLUGIN_DIR}")
  add_dependencies(plugins ${kind})
  file(GLOB sources CONFIGURE_DEPENDS ${kind}/*.cpp)
  foreach(source IN LISTS sources)
    gmfg_add_builtin(${kind} "${source}")
  endforeach()
endforeach()

file(GLOB lists CONFIGURE_DEPENDS */*/CMakeLists.txt)
foreach(list IN LISTS lists)
  get_filename_component(folder "${list}" DIRECTORY)
  add_subdirectory("${folder}")
endforeach()
