find_package(Boost 1.74 CONFIG REQUIRED)
gmfg_add_builtin(learners fitted_model.cpp)
target_link_libraries(learners PRIVATE Boost::headers)
