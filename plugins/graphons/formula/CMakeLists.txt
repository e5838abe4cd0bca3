gmfg_add_builtin(formula formula.cpp)
target_link_libraries(formula PRIVATE gmfg_readers)
