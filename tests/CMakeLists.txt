find_package(GTest REQUIRED)
find_program(PIOLA_PYTHON python3 HINTS /usr/bin REQUIRED DOC "A Python with pytest, h5py, VTK and matplotlib")

add_library(test_main OBJECT support/main.cpp)
target_link_libraries(test_main PUBLIC piola_library GTest::gtest)
target_include_directories(test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_main PUBLIC PIOLA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(test_main PUBLIC -O0)

file(STRINGS support/mpi.env mpi_environment REGEX "^[A-Z]")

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
target_sources(output_tests PRIVATE mesh/support.cpp)

# End-to-end tests, which run the program as a user does.
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.py)
foreach(script ${scripts})
  add_test(NAME ${script} COMMAND ${PIOLA_PYTHON} -B -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}/${script})
  set_tests_properties(${script} PROPERTIES ENVIRONMENT "PIOLA=$<TARGET_FILE:piola>;MPIEXEC=${MPIEXEC_EXECUTABLE}")
endforeach()
