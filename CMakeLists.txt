cmake_minimum_required(VERSION 3.20)
project(Piola VERSION 0.3.0 LANGUAGES C CXX)

option(PIOLA_NATIVE "Tune for this machine's processor; turn off for portable binaries" ON)
option(PIOLA_WERROR "Treat compiler warnings as errors" OFF)
option(PIOLA_UNITY "Compile the files of each folder as one unit" ON)
option(PIOLA_TESTS "Build the tests" OFF)
option(PIOLA_SANITIZE "Build with assertions and the address and undefined-behaviour sanitizers" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
if(PIOLA_SANITIZE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O0 -g1")
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=undefined)
  add_compile_options(${sanitizers} -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
  add_link_options(${sanitizers})
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# A PETSc named by PETSC_DIR comes first, and so do the MPI and HDF5 that it built for itself.
set(PETSC_DIR "$ENV{PETSC_DIR}" CACHE PATH "PETSc's folder; empty for the one that pkg-config finds")
set(PETSC_ARCH "$ENV{PETSC_ARCH}" CACHE STRING "The build inside PETSC_DIR; empty for an installed PETSc")
if(PETSC_DIR)
  cmake_path(APPEND PETSC_DIR ${PETSC_ARCH} OUTPUT_VARIABLE petsc_prefix)
  if(NOT EXISTS "${petsc_prefix}/lib/pkgconfig/PETSc.pc")
    message(FATAL_ERROR "There is no ${petsc_prefix}/lib/pkgconfig/PETSc.pc. Check PETSC_DIR and PETSC_ARCH.")
  endif()
  list(PREPEND CMAKE_PREFIX_PATH "${petsc_prefix}")
  set(ENV{PKG_CONFIG_PATH} "${petsc_prefix}/lib/pkgconfig:$ENV{PKG_CONFIG_PATH}")
endif()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(PkgConfig REQUIRED)
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc>=3.18)
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 1.10.2 REQUIRED COMPONENTS C)
find_package(fmt REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(MUPARSER REQUIRED IMPORTED_TARGET muparser)
pkg_check_modules(YAML_CPP REQUIRED IMPORTED_TARGET yaml-cpp)
find_library(GMSH_LIBRARY gmsh REQUIRED)
find_path(GMSH_INCLUDE_DIR gmsh.h REQUIRED)
find_library(METIS_LIBRARY metis REQUIRED)
find_path(METIS_INCLUDE_DIR metis.h REQUIRED)
include(cmake/CheckGmsh.cmake)
check_gmsh("${GMSH_LIBRARY}")

# The header knows; CMake's HDF5_IS_PARALLEL is false for a parallel HDF5 2.
include(CheckSymbolExists)
set(CMAKE_REQUIRED_INCLUDES ${HDF5_INCLUDE_DIRS})
check_symbol_exists(H5_HAVE_PARALLEL H5pubconf.h PIOLA_PARALLEL_HDF5)
if(NOT PIOLA_PARALLEL_HDF5)
  unset(PIOLA_PARALLEL_HDF5 CACHE)
  message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} is serial. Set HDF5_ROOT to one built with MPI.")
endif()

find_file(petsc_configuration petscconf.h HINTS ${PETSC_INCLUDE_DIRS} NO_CACHE REQUIRED)
file(STRINGS "${petsc_configuration}" petsc_features REGEX "^#define PETSC_(HAVE|USE)_")
if(petsc_features MATCHES "PETSC_USE_COMPLEX " OR NOT petsc_features MATCHES "PETSC_USE_REAL_DOUBLE ")
  message(FATAL_ERROR "Piola needs a PETSc with real, double-precision scalars; see ${petsc_configuration}.")
endif()
if(NOT petsc_features MATCHES "PETSC_HAVE_MUMPS ")
  message(WARNING "This PETSc lacks MUMPS, the direct solver on more than 8 ranks and the one to fall back on. "
    "Configure PETSc with --download-mumps --download-scalapack, or name another solver with "
    "-pc_factor_mat_solver_type.")
endif()
if(NOT petsc_features MATCHES "PETSC_HAVE_HYPRE ")
  message(WARNING "This PETSc lacks hypre, which -pc_type fieldsplit uses. Configure PETSc with --download-hypre, "
    "or choose the splits' preconditioners yourself.")
endif()

# What Piola's own code is built with. Users of the installed library need none of it.
add_library(piola_internals INTERFACE)
target_include_directories(piola_internals INTERFACE include)
target_include_directories(piola_internals SYSTEM INTERFACE ${GMSH_INCLUDE_DIR} ${METIS_INCLUDE_DIR})
target_compile_definitions(piola_internals INTERFACE PIOLA_VERSION="${PROJECT_VERSION}")
target_compile_options(piola_internals INTERFACE -Wall -Wextra -Wpedantic -Wno-psabi -fno-math-errno
  $<$<BOOL:${PIOLA_WERROR}>:-Werror> $<$<BOOL:${PIOLA_NATIVE}>:-march=native>)
# METIS comes before Gmsh, which may export a copy with other integers.
target_link_libraries(piola_internals INTERFACE PkgConfig::PETSC MPI::MPI_CXX HDF5::HDF5 fmt::fmt
  PkgConfig::MUPARSER PkgConfig::YAML_CPP ZLIB::ZLIB ${METIS_LIBRARY} ${GMSH_LIBRARY} Threads::Threads ${CMAKE_DL_LIBS})

# Most of a file's compile time goes into its headers, so the files of a folder are compiled as one unit. The
# sanitizers make that cost larger still, so with them a unit is a whole layer.
function(compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${PIOLA_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(files ${target} SOURCES)
  foreach(file ${files})
    cmake_path(ABSOLUTE_PATH file)
    cmake_path(GET file PARENT_PATH folder)
    cmake_path(RELATIVE_PATH folder BASE_DIRECTORY "${PROJECT_SOURCE_DIR}")
    if(PIOLA_SANITIZE)
      string(REGEX MATCH "^[^/]*/?[^/]*" folder "${folder}")
    endif()
    string(MAKE_C_IDENTIFIER "${folder}" group)
    set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
list(REMOVE_ITEM sources "${PROJECT_SOURCE_DIR}/src/main.cpp")
add_library(piola_library SHARED ${sources})
compile_by_folder(piola_library)
set_target_properties(piola_library PROPERTIES OUTPUT_NAME piola EXPORT_NAME piola VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR})
target_link_libraries(piola_library PUBLIC $<BUILD_INTERFACE:piola_internals>)
target_compile_features(piola_library INTERFACE cxx_std_11)
# Calls within the library are then inlined and bound as they would be within a program.
target_compile_options(piola_library PRIVATE -fno-semantic-interposition)
target_link_options(piola_library PRIVATE LINKER:-Bsymbolic-functions)

if(NOT PIOLA_SANITIZE)
  file(GLOB_RECURSE kernels CONFIGURE_DEPENDS src/element/dense*.cpp src/physics/*.cpp)
  set_source_files_properties(${kernels} PROPERTIES SKIP_PRECOMPILE_HEADERS ON
    COMPILE_OPTIONS "$<$<CONFIG:Release>:-O3>;-ffp-contract=fast")
endif()

# Precompiled headers shorten a clean build, but would defeat a compiler cache.
if(NOT CMAKE_CXX_COMPILER_LAUNCHER AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set(common_headers <algorithm> <array> <chrono> <cmath> <filesystem> <fstream> <functional> <map> <memory> <numeric>
    <optional> <set> <span> <sstream> <string> <variant> <vector> <fmt/core.h>)
  target_precompile_headers(piola_library PRIVATE ${common_headers})
endif()

add_executable(piola src/main.cpp)
target_link_libraries(piola PRIVATE piola_library)

# The program looks for shipped files under share/piola, also in the build tree.
if(IS_SYMLINK "${PROJECT_BINARY_DIR}/share/piola/python")
  file(REMOVE "${PROJECT_BINARY_DIR}/share/piola/python")
endif()
file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/share/piola/python")
foreach(folder options meshes)
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/${folder}" "${PROJECT_BINARY_DIR}/share/piola/${folder}" SYMBOLIC)
endforeach()
set(python_packages src/plot/piola_plot src/meshing/piola_mesh)
foreach(package ${python_packages})
  cmake_path(GET package FILENAME name)
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/${package}" "${PROJECT_BINARY_DIR}/share/piola/python/${name}" SYMBOLIC)
endforeach()

find_program(PIOLA_PYTHON python3 HINTS /usr/bin DOC "The Python of piola-plot and piola-mesh: 3.10 or later")
if(NOT PIOLA_PYTHON)
  set(PIOLA_PYTHON "/usr/bin/python3")
endif()
configure_file(src/plot/piola-plot.in piola-plot @ONLY)
configure_file(src/meshing/piola-mesh.in piola-mesh @ONLY)

# The installed tree can be moved: its parts find each other by relative paths.
set_target_properties(piola piola_library PROPERTIES INSTALL_RPATH "$ORIGIN/../lib" INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS piola DESTINATION bin)
install(PROGRAMS "${PROJECT_BINARY_DIR}/piola-plot" "${PROJECT_BINARY_DIR}/piola-mesh" DESTINATION bin)
install(TARGETS piola_library EXPORT piola_targets DESTINATION lib INCLUDES DESTINATION include)
install(FILES include/piola/piola.hpp DESTINATION include/piola)
install(DIRECTORY options meshes tutorials DESTINATION share/piola USE_SOURCE_PERMISSIONS OPTIONAL
  PATTERN first-run EXCLUDE PATTERN output EXCLUDE)
install(DIRECTORY ${python_packages} DESTINATION share/piola/python PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs DESTINATION share/doc/piola)
install(FILES README.md LICENSE CITATION.cff DESTINATION share/doc/piola OPTIONAL)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(PiolaConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT piola_targets NAMESPACE Piola:: FILE PiolaConfig.cmake DESTINATION lib/cmake/Piola)
install(FILES "${PROJECT_BINARY_DIR}/PiolaConfigVersion.cmake" DESTINATION lib/cmake/Piola)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Piola developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Parallel monolithic solver for fluid-structure interaction")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, python3, python3-gmsh, python3-h5py, python3-lxml, \
python3-matplotlib, python3-meshio, python3-numpy, python3-scipy, python3-vtk9")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libopenblas0")
if(PIOLA_NATIVE)
  set(CPACK_DEBIAN_PACKAGE_VERSION ${PROJECT_VERSION}+native)
endif()
include(CPack)

if(PIOLA_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
