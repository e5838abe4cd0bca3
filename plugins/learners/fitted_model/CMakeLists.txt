find_package(Boost 1.74 CONFIG REQUIRED)
gmfg_add_builtin(fitted_model fitted_model.cpp)
target_link_libraries(fitted_model PRIVATE Boost::headers)
