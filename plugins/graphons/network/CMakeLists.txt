find_package(ZLIB REQUIRED)
find_package(pugixml REQUIRED)

# The readers are a library of their own, so that the fuzzer can link them.
add_library(network_readers STATIC edge_list.cpp gml.cpp graph.cpp grouping.cpp graphml.cpp matrix.cpp matrix_market.cpp reading.cpp source.cpp table.cpp)
set_target_properties(network_readers PROPERTIES CXX_VISIBILITY_PRESET hidden)
target_include_directories(network_readers PUBLIC .)
target_link_libraries(network_readers PUBLIC gmfg::sdk PRIVATE ZLIB::ZLIB pugixml::pugixml)

gmfg_add_builtin(network network.cpp)
target_link_libraries(network PRIVATE network_readers)
