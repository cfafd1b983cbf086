#include "piola/solver/linear/pinned_matrix.hpp"

#include <algorithm>

#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/matrices.hpp"

namespace piola {

PinnedMatrix::PinnedMatrix(const Equations& equations)
    : model_(equations.model()),
      needed_(solves_fluid(equations.regime()) && solves_solid(equations.regime()) &&
              on_any_rank(model_.mesh.comm, std::ranges::any_of(model_.chambers, &Chamber::elastic))) {}

Mat PinnedMatrix::copy_of(Mat matrix) {
  if (copy_ == nullptr) check(MatDuplicate(matrix, MAT_DO_NOT_COPY_VALUES, copy_.out()));
  check(MatCopy(matrix, copy_, SAME_NONZERO_PATTERN));
  for (const Chamber& chamber : model_.chambers) {
    for (const PetscInt i : chamber.pressures) {
      const double pin = -1.0 / static_cast<double>(chamber.pressures.size());
      check(MatSetValue(copy_, model_.layout.global(i), model_.layout.global(i), pin, ADD_VALUES));
    }
  }
  assemble(copy_);
  return copy_;
}

}  // namespace piola
