# The installed tree, the CMake package, and CPack. The folder names are fixed, because the program finds
# its parts relative to itself.
include(CMakePackageConfigHelpers)
set(package_dir lib/cmake/gmfg)
if(SKBUILD) # a wheel cannot hold links
  set(links NAMELINK_SKIP)
endif()

install(TARGETS gmfg_program gmfg_host gmfg_sdk EXPORT gmfg RUNTIME DESTINATION bin
  LIBRARY DESTINATION lib ${links})
install(DIRECTORY include/ ../sdk/include/ DESTINATION include)
install(DIRECTORY ../sdk/templates ../sdk/examples ../configs DESTINATION share/gmfg)
install(DIRECTORY ../docs DESTINATION share/doc/gmfg)
install(FILES ../README.md DESTINATION share/doc/gmfg)

# The build tree is a package too, so a checkout needs no installation.
set(built "${PROJECT_BINARY_DIR}/${package_dir}")
write_basic_package_version_file("${built}/gmfgConfigVersion.cmake" COMPATIBILITY SameMajorVersion)
export(EXPORT gmfg NAMESPACE gmfg:: FILE "${built}/gmfgTargets.cmake")
install(EXPORT gmfg NAMESPACE gmfg:: FILE gmfgTargets.cmake DESTINATION ${package_dir})
install(FILES "${built}/gmfgConfigVersion.cmake" DESTINATION ${package_dir})
foreach(name gmfgConfig.cmake gmfg_add_plugin.cmake exports.map)
  configure_file(../sdk/cmake/${name} "${built}/${name}" COPYONLY)
  install(FILES ../sdk/cmake/${name} DESTINATION ${package_dir})
endforeach()

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_CONTACT "The gmfg maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, g++, make")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "openmpi-bin | mpich")
include(CPack)
