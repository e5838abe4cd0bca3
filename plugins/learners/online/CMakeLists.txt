gmfg_add_builtin(online online.cpp)
