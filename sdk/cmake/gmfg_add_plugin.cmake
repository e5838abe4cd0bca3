# gmfg_add_plugin(NAME SOURCE...) builds the plugin library NAME.so from C or C++ sources.
function(gmfg_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE gmfg::sdk m)
  set(exports "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/exports.map")
  # Hidden symbols keep two plugins from sharing each other's inline statics.
  set_target_properties(${name} PROPERTIES
    PREFIX ""
    C_VISIBILITY_PRESET hidden
    CXX_VISIBILITY_PRESET hidden
    VISIBILITY_INLINES_HIDDEN ON
    LINK_DEPENDS "${exports}")
  target_link_options(${name} PRIVATE "LINKER:--version-script=${exports}")
  get_property(languages GLOBAL PROPERTY ENABLED_LANGUAGES)
  if(CXX IN_LIST languages)
    target_compile_features(${name} PRIVATE cxx_std_20)
  endif()
  # The two -f flags let the batch loops vectorise, and change no result. Without a build type, optimise.
  target_compile_options(${name} PRIVATE -fno-math-errno -fno-trapping-math $<$<CONFIG:>:-O3>)
endfunction()
