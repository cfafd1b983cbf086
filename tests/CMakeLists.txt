find_package(GTest REQUIRED)

add_library(test_main OBJECT support/main.cpp)
target_link_libraries(test_main PUBLIC piola_library GTest::gtest)
target_include_directories(test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_main PUBLIC PIOLA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(test_main PUBLIC -O0)

set(mpi_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_mpi_yield_when_idle=1
  OMPI_MCA_hwloc_base_binding_policy=none OPENBLAS_NUM_THREADS=1)

# One test program a layer. Suites named Parallel* run on three ranks as well.
foreach(layer element physics petsc input mesh system solver output)
  file(GLOB layer_sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  if(layer_sources)
    add_executable(${layer}_tests ${layer_sources})
    target_link_libraries(${layer}_tests PRIVATE test_main)
    add_test(NAME ${layer} COMMAND ${layer}_tests)
    set_tests_properties(${layer} PROPERTIES ENVIRONMENT "${mpi_environment}")
    if(NOT layer MATCHES "element|physics")
      add_test(NAME ${layer}_parallel COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3
        $<TARGET_FILE:${layer}_tests> --gtest_filter=*Parallel*)
      set_tests_properties(${layer}_parallel PROPERTIES ENVIRONMENT "${mpi_environment}")
    endif()
  endif()
endforeach()
