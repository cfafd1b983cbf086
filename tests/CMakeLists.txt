find_package(GTest REQUIRED)
set(PIOLA_TEST_PYTHON "${PIOLA_PYTHON}" CACHE FILEPATH "A Python with pytest, h5py, matplotlib and VTK's XDMF reader")

set(support_sources mesh/support.cpp output/scripted_run.cpp)
add_library(test_support STATIC support/main.cpp ${support_sources})
target_link_libraries(test_support PUBLIC piola_library GTest::gtest)
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_support PUBLIC PIOLA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(test_support PUBLIC -O0)
if(common_headers)
  target_precompile_headers(test_support PRIVATE ${common_headers} <gtest/gtest.h>)
endif()

# A program with no main function of its own runs its GoogleTest suites.
function(add_test_program name)
  add_executable(${name} ${ARGN})
  compile_by_folder(${name})
  target_link_libraries(${name} PRIVATE test_support)
  if(common_headers)
    target_precompile_headers(${name} REUSE_FROM test_support)
  endif()
endfunction()

file(STRINGS support/mpi.env mpi_environment REGEX "^[A-Z]")

# Runs that share Open MPI's session folder remove it under each other.
set(own_folder "OMPI_MCA_orte_tmpdir_base=${CMAKE_CURRENT_BINARY_DIR}/mpi")

# One test program a layer. Suites with Parallel in their names run on three ranks as well, and those named Long* only
# under the label `long`.
foreach(layer element physics petsc input mesh system solver output)
  file(GLOB layer_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${layer}/*.cpp)
  list(REMOVE_ITEM layer_sources ${support_sources})
  if(layer_sources)
    add_test_program(${layer}_tests ${layer_sources})
    add_test(NAME ${layer} COMMAND ${layer}_tests --gtest_filter=-Long*)
    add_test(NAME ${layer}_long COMMAND ${layer}_tests --gtest_filter=Long*)
    set_tests_properties(${layer} PROPERTIES ENVIRONMENT "${mpi_environment};${own_folder}/${layer}")
    set_tests_properties(${layer}_long PROPERTIES LABELS long
      ENVIRONMENT "${mpi_environment};${own_folder}/${layer}_long")
    if(NOT layer MATCHES "element|physics")
      add_test(NAME ${layer}_parallel COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3
        $<TARGET_FILE:${layer}_tests> --gtest_filter=*Parallel*-Long*)
      set_tests_properties(${layer}_parallel PROPERTIES ENVIRONMENT "${mpi_environment};${own_folder}/${layer}3")
    endif()
  endif()
endforeach()
add_test_program(scripted_results output/scripted/main.cpp)

# End-to-end tests, which run the program as a user does.
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.py)
set(pytest ${PIOLA_TEST_PYTHON} -B -m pytest -q)
foreach(script ${scripts})
  add_test(NAME ${script} COMMAND ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/${script})
endforeach()
add_test(NAME long_scripts COMMAND ${pytest} -m long ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(long_scripts PROPERTIES LABELS long TIMEOUT 7200)
set_tests_properties(${scripts} long_scripts PROPERTIES
  ENVIRONMENT "PIOLA=$<TARGET_FILE:piola>;MPIEXEC=${MPIEXEC_EXECUTABLE}")

find_package(benchmark QUIET)
if(benchmark_FOUND)
  add_executable(kernel_benchmarks benchmarks/kernels.cpp)
  target_link_libraries(kernel_benchmarks PRIVATE piola_library benchmark::benchmark)
endif()
