#pragma once

#include "piola/element/dense.hpp"

namespace piola {

/// C -= A B, by PETSc's BLAS. For large matrices it is faster than `add_product`.
void subtract_product(ConstMatrix A, ConstMatrix B, Matrix C);

}  // namespace piola
