#pragma once

#include <petscmat.h>

#include "piola/petsc/check.hpp"

namespace piola {

/// Collective. Also tells PETSc that a shell has changed.
inline void assemble(Mat matrix) {
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
}

}  // namespace piola
