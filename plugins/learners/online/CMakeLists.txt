gmfg_add_builtin(learners online.cpp)
