#pragma once

#include <petscmat.h>

#include "piola/petsc/check.hpp"

namespace piola {

/// Collective. For a MATSHELL, it tells PETSc that the operator has changed.
inline void assemble(Mat matrix) {
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
}

inline bool is_of_type(Mat matrix, MatType type) {
  PetscBool same = PETSC_FALSE;
  check(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(matrix), type, &same));
  return same == PETSC_TRUE;
}

}  // namespace piola
