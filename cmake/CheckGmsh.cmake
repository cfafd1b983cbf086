# Refuses a Gmsh that cannot share a process with Piola's MPI and PETSc. Only its dynamic symbols tell: a copy of either
# that Gmsh keeps hidden does no harm, and one that it imports or exports is confused with Piola's.
function(check_gmsh library)
  set(dynamic --dynamic)
  if(library MATCHES "\\.a$")
    set(dynamic "")
  endif()
  execute_process(COMMAND "${CMAKE_NM}" ${dynamic} "${library}" OUTPUT_VARIABLE symbols RESULT_VARIABLE failed ERROR_QUIET)
  if(failed)
    message(WARNING "nm cannot list the symbols of ${library}. Make sure that it was built without MPI and PETSc.")
    return()
  endif()
  set(cure "Build Gmsh with -DENABLE_MPI=OFF -DENABLE_PETSC=OFF, and name its libgmsh with -DGMSH_LIBRARY.")
  if(symbols MATCHES " MPI_(Init|Finalize)[@\n]")
    message(FATAL_ERROR "${library} was built with MPI. Piola runs Gmsh on one rank, where it would wait for the "
      "others. ${cure}")
  endif()
  if(symbols MATCHES " Petsc(Initialize|Finalize)[@\n]")
    message(FATAL_ERROR "${library} was built with PETSc, and would start and end Piola's. ${cure}")
  endif()
  if(symbols MATCHES " [TW] METIS_")
    message(WARNING "${library} exports a METIS of its own. Piola links ${METIS_LIBRARY} first, so all parts use that "
      "one. If their integers differ in width, scripts that have Gmsh partition or reparametrise may fail: "
      "mesh those with gmsh, and give Piola the .msh file.")
  endif()
endfunction()
