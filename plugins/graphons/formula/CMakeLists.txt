find_library(MUPARSER_LIBRARY muparser REQUIRED)
gmfg_add_builtin(formula formula.cpp comparisons.cpp)
target_link_libraries(formula PRIVATE "${MUPARSER_LIBRARY}")
