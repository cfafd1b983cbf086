#include "piola/petsc/blas.hpp"

#include <petscsys.h>
// This header needs the one above.
#include <petscblaslapack.h>

#include <array>

namespace piola {

// BLAS stores by columns, so it is given the transposed product.
void subtract_product(ConstMatrix A, ConstMatrix B, Matrix C) {
  const std::array<PetscBLASInt, 3> sizes{C.columns, C.rows, A.columns};
  const std::array<PetscBLASInt, 3> strides{B.stride, A.stride, C.stride};
  const double minus = -1;
  const double one = 1;
  BLASgemm_("N", "N", &sizes[0], &sizes[1], &sizes[2], &minus, B.data, &strides[0], A.data, &strides[1], &one, C.data,
            &strides[2]);
}

}  // namespace piola
