cmake_minimum_required(VERSION 3.20)
project(Piola VERSION 0.1.0 LANGUAGES C CXX)

option(PIOLA_NATIVE "Tune for this machine's processor; turn off for portable binaries" ON)
option(PIOLA_WERROR "Treat compiler warnings as errors" OFF)
option(PIOLA_TESTS "Build the tests" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(PkgConfig REQUIRED)
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc>=3.18)
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
pkg_check_modules(MUPARSER REQUIRED IMPORTED_TARGET muparser)
find_library(GMSH_LIBRARY gmsh REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS src/*/*.cpp src/*/*/*.cpp)
add_library(piola_library STATIC ${sources})
set_target_properties(piola_library PROPERTIES OUTPUT_NAME piola)
target_include_directories(piola_library PUBLIC include)
target_compile_definitions(piola_library PUBLIC PIOLA_VERSION="${PROJECT_VERSION}")
target_compile_options(piola_library PUBLIC -Wall -Wextra -Wpedantic -Wno-psabi -fno-math-errno
  $<$<BOOL:${PIOLA_WERROR}>:-Werror> $<$<BOOL:${PIOLA_NATIVE}>:-march=native>)
target_link_libraries(piola_library PUBLIC PkgConfig::PETSC MPI::MPI_CXX HDF5::HDF5 Eigen3::Eigen fmt::fmt
  PkgConfig::MUPARSER ${GMSH_LIBRARY})

file(GLOB kernels CONFIGURE_DEPENDS src/physics/*.cpp src/physics/*/*.cpp)
set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS "$<$<CONFIG:Release>:-O3>;-ffp-contract=fast")

add_executable(piola src/main.cpp)
target_link_libraries(piola PRIVATE piola_library)

if(PIOLA_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
