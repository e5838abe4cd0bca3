find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS program_options)
find_package(yaml-cpp REQUIRED)
if(NOT TARGET yaml-cpp::yaml-cpp) # before 0.8
  add_library(yaml-cpp::yaml-cpp ALIAS yaml-cpp)
endif()
find_package(TBB REQUIRED)
find_package(hwy REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Eigen3 3.4 CONFIG REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

# ---- The host library ----
# Its insides, which the tests see too.
add_library(gmfg_internals INTERFACE)
target_include_directories(gmfg_internals INTERFACE . include)
target_link_libraries(gmfg_internals INTERFACE gmfg::sdk fmt::fmt nlohmann_json::nlohmann_json)
# From fmt 12 on, core.h has fmt::format only on request.
target_compile_definitions(gmfg_internals INTERFACE GMFG_VERSION="${PROJECT_VERSION}" FMT_DEPRECATED_HEAVY_CORE)

# The folders, from the lowest layer to the highest. Each includes only those before it, which .ci/layers checks.
set(layers support simd mpi yaml loading config parallel labels game passes engine continuous answer linear planner
  estimate results model report run play search sweep check cli api)
list(TRANSFORM layers APPEND "/*.cpp")
file(GLOB sources RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS ${layers})

# They are compiled as three files: what uses Eigen, the other arithmetic, and all that runs once and needs little
# optimising.
set(algebra "^linear/(dense|direct_solver|step_slopes)")
set(arithmetic "^(simd/sparse_matrix|parallel|labels|game|passes|engine|continuous|answer|linear|planner|estimate|model/(operators|arrays)|play/(deviation|episode|players|replay)|run/services)")
set(libraries gmfg_readers Boost::headers Boost::program_options yaml-cpp::yaml-cpp TBB::tbb hwy::hwy ZLIB::ZLIB)
add_library(gmfg_parts INTERFACE)
# It takes the sources that match, and that no earlier part has.
function(gmfg_add_part name level pattern)
  set(own ${sources})
  list(FILTER own INCLUDE REGEX "${pattern}")
  list(REMOVE_ITEM sources ${own})
  set(sources ${sources} PARENT_SCOPE)
  add_library(gmfg_${name} OBJECT ${own})
  gmfg_compile_as_one(gmfg_${name} ${level})
  target_include_directories(gmfg_${name} SYSTEM PRIVATE "${RANDOM123_INCLUDE_DIR}")
  target_link_libraries(gmfg_${name} PRIVATE gmfg_internals ${libraries})
  target_compile_definitions(gmfg_${name} PRIVATE BOOST_DLL_USE_STD_FS EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE)
  target_compile_options(gmfg_${name} PRIVATE -fno-semantic-interposition)
  target_sources(gmfg_parts INTERFACE $<TARGET_OBJECTS:gmfg_${name}>)
endfunction()
gmfg_add_part(algebra -O2 "${algebra}")
target_link_libraries(gmfg_algebra PRIVATE Eigen3::Eigen)
gmfg_add_part(arithmetic -O3 "${arithmetic}")
gmfg_add_part(commands -O1 ".")
target_link_libraries(gmfg_parts INTERFACE gmfg_internals ${libraries} ${CMAKE_DL_LIBS})
target_link_options(gmfg_parts INTERFACE LINKER:-Bsymbolic-functions)

# The kernels size their loops at compile time, which rules out scalable vectors.
set_source_files_properties(simd/kernels.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3> COMPILE_DEFINITIONS
  "HWY_COMPILE_ALL_ATTAINABLE;HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")

add_library(gmfg_host SHARED)
add_library(gmfg::host ALIAS gmfg_host)
set_target_properties(gmfg_host PROPERTIES
  OUTPUT_NAME gmfg
  EXPORT_NAME host
  SOVERSION 1
  LINK_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/exports.map"
  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
target_compile_features(gmfg_host PUBLIC cxx_std_20)
target_include_directories(gmfg_host PUBLIC
  "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>" "$<INSTALL_INTERFACE:include>")
target_link_libraries(gmfg_host PRIVATE "$<BUILD_INTERFACE:gmfg_parts>")
target_link_options(gmfg_host PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map")

include(report/embed.cmake)

# MPI is loaded at run time, by its usual names. One that is installed elsewhere is remembered by its path.
option(GMFG_WITH_MPI "Look for an MPI library outside the loader's search path" ON)
set(mpi_library "")
if(GMFG_WITH_MPI)
  # FindMPI fails outright on a launcher that is installed without its headers, as Debian 13's can be.
  find_program(MPIEXEC_EXECUTABLE NAMES mpiexec mpirun HINTS ${MPI_HOME} ENV MPI_HOME PATH_SUFFIXES bin)
  cmake_path(GET MPIEXEC_EXECUTABLE PARENT_PATH launcher_folder)
  find_library(GMFG_MPI_BESIDE_LAUNCHER mpi HINTS "${launcher_folder}/.." PATH_SUFFIXES lib lib64 lib/release NO_DEFAULT_PATH)
  if(GMFG_MPI_BESIDE_LAUNCHER)
    set(mpi_library "${GMFG_MPI_BESIDE_LAUNCHER}")
  endif()
endif()
set_source_files_properties(mpi/transport.cpp PROPERTIES COMPILE_DEFINITIONS "GMFG_FOUND_MPI=\"${mpi_library}\"")

# ---- The program ----
add_executable(gmfg_program main.cpp)
add_executable(gmfg::gmfg ALIAS gmfg_program)
set_target_properties(gmfg_program PROPERTIES
  OUTPUT_NAME gmfg
  EXPORT_NAME gmfg
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin"
  INSTALL_RPATH "$ORIGIN/../lib")
target_link_libraries(gmfg_program PRIVATE gmfg_host gmfg::sdk)
add_dependencies(gmfg_program plugins)

# `gmfg new` finds the templates beside the library, in a build tree too.
file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/share/gmfg")
file(CREATE_LINK "${PROJECT_SOURCE_DIR}/sdk/templates" "${PROJECT_BINARY_DIR}/share/gmfg/templates" SYMBOLIC)

include(packaging.cmake)
