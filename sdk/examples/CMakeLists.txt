# With gmfg's prefix in CMAKE_PREFIX_PATH:  cmake -B build && cmake --build build && gmfg run config.yaml
cmake_minimum_required(VERSION 3.22)
project(gmfg_examples LANGUAGES C CXX)

if(NOT TARGET gmfg::host)
  find_package(gmfg 1 REQUIRED)
endif()

gmfg_add_plugin(adoption adoption.c)
gmfg_add_plugin(optimistic_descent optimistic_descent.cpp)

add_executable(embed embed.cpp)
target_link_libraries(embed PRIVATE gmfg::host)
add_executable(model model.cpp)
target_link_libraries(model PRIVATE gmfg::host)
