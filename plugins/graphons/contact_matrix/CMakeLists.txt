# The readers are a library of their own, so that the fuzzer can link them.
add_library(contact_readers STATIC contacts.cpp sizes.cpp)
gmfg_compile_as_one(contact_readers -O1)
set_target_properties(contact_readers PROPERTIES CXX_VISIBILITY_PRESET hidden)
target_include_directories(contact_readers PUBLIC .)
target_link_libraries(contact_readers PUBLIC network_readers)

gmfg_add_builtin(graphons contact_matrix.cpp)
target_link_libraries(graphons PRIVATE contact_readers)
