gmfg_add_builtin(graphons formula.cpp)
target_link_libraries(graphons PRIVATE gmfg_readers)
