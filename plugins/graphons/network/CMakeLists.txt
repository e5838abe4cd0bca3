find_package(pugixml REQUIRED)

# The readers are a library of their own, which contact_matrix and the fuzzer link too.
file(GLOB sources CONFIGURE_DEPENDS *.cpp */*.cpp)
list(FILTER sources EXCLUDE REGEX "/network\\.cpp$")
add_library(network_readers STATIC ${sources})
gmfg_compile_as_one(network_readers -O1)
set_target_properties(network_readers PROPERTIES CXX_VISIBILITY_PRESET hidden)
target_include_directories(network_readers PUBLIC .)
target_link_libraries(network_readers PUBLIC gmfg_readers PRIVATE pugixml::pugixml)

gmfg_add_builtin(graphons network.cpp)
target_link_libraries(graphons PRIVATE network_readers)
