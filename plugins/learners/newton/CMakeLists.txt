gmfg_add_builtin(learners newton.cpp)
