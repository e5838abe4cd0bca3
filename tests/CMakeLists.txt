find_package(doctest REQUIRED)
find_library(RAPIDCHECK_LIBRARY rapidcheck REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS unit/*.cpp)
add_executable(unit_tests ${sources})
target_link_libraries(unit_tests PRIVATE gmfg_host gmfg_internals doctest::doctest "${RAPIDCHECK_LIBRARY}")
target_compile_options(unit_tests PRIVATE -O1) # they build faster, and the code under test is in the library

# ---- Plugins for the tests, and the SDK's examples and templates ----
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/plugins")
gmfg_add_plugin(test_games plugins/games.cpp)
gmfg_add_plugin(broken_game plugins/broken_game.c)
gmfg_add_plugin(broken_graphon plugins/broken_graphon.cpp)
gmfg_add_plugin(broken_policy plugins/broken_policy.cpp)
gmfg_add_plugin(broken_learner plugins/broken_learner.cpp)
add_subdirectory(../sdk/examples examples)
file(GLOB sources CONFIGURE_DEPENDS ../sdk/templates/*/plugin.cpp)
add_library(templates OBJECT ${sources})
target_link_libraries(templates PRIVATE gmfg::sdk)

# ---- Fuzz targets: with libFuzzer, or else with a main that replays files ----
foreach(name configuration network npy checkpoint)
  add_executable(fuzz_${name} fuzz/${name}.cpp)
  target_link_libraries(fuzz_${name} PRIVATE gmfg_host gmfg_internals)
  if(GMFG_SANITIZE MATCHES "fuzzer")
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    target_link_libraries(fuzz_${name} PRIVATE fuzz_replay)
  endif()
endforeach()
target_link_libraries(fuzz_network PRIVATE network_readers)
add_library(fuzz_replay OBJECT fuzz/replay.cpp)

# ---- The baselines of the benchmark get every advantage of this machine. They are never installed. ----
add_custom_target(benchmarks DEPENDS gmfg_program)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64" AND NOT GMFG_SANITIZE)
  foreach(name investment_kernel scalar_sarsa bandwidth)
    add_executable(${name} benchmarks/${name}.cpp)
    target_link_libraries(${name} PRIVATE gmfg_host gmfg_internals)
    target_compile_options(${name} PRIVATE -march=native -ffp-contract=fast -fno-math-errno -fno-trapping-math -Wno-psabi)
    add_dependencies(benchmarks ${name})
  endforeach()
endif()
