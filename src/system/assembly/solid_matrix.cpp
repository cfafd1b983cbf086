#include "piola/system/assembly/solid_matrix.hpp"

#include <algorithm>

#include "piola/petsc/check.hpp"
#include "piola/petsc/matrices.hpp"

namespace piola {

SolidMatrix::SolidMatrix(const Equations& equations, const std::vector<PetscInt>& rows, PetscInt owned_count)
    : equations_(equations), places_(rows.size(), -1) {
  const Model& model = equations.model();
  const int dim = model.size.dim;
  std::vector<PetscInt> nodes;
  for (const PetscInt cell : model.solid_cells) {
    for (const PetscInt seen : model.layout.closure(cell)) {
      const PetscInt i = model.layout.original(seen);
      if (rows[i] < 0 || places_[i] >= 0) continue;
      if (rows[i] % dim == 0) nodes.push_back(rows[i] / dim);
      places_[i] = (std::ssize(nodes) - 1) * dim + rows[i] % dim;
    }
  }
  Owned<ISLocalToGlobalMapping> numbers;
  check(ISLocalToGlobalMappingCreate(model.mesh.comm, dim, std::ssize(nodes), nodes.data(), PETSC_COPY_VALUES,
                                     numbers.out()));
  check(MatCreateIS(model.mesh.comm, dim, owned_count, owned_count, PETSC_DETERMINE, PETSC_DETERMINE, numbers, numbers,
                    matrix_.out()));
  preallocate(std::ssize(nodes) * dim);
  check(MatISSetLocalMat(matrix_, local_));
}

bool SolidMatrix::is_solid(const Element& element) const {
  const Layout& layout = equations_.model().layout;
  const auto is_fluid = [&](PetscInt i) {
    return layout.kind(i) == Unknown::mesh || layout.kind(i) == Unknown::pressure_trace;
  };
  const auto is_displacement = [&](PetscInt i) { return layout.kind(i) == Unknown::displacement; };
  return std::ranges::any_of(element.columns, is_displacement) && std::ranges::none_of(element.columns, is_fluid);
}

PetscInt SolidMatrix::place(PetscInt index) const {
  return equations_.constraints().is_fixed(index) ? -1 : places_[index];
}

// The solid's other elements, on its surfaces, lie within its cells' pattern.
void SolidMatrix::preallocate(PetscInt count) {
  const Model& model = equations_.model();
  Owned<Mat> counter;
  for (const auto& [matrix, type] : {std::pair{&counter, MATPREALLOCATOR}, {&local_, MATSEQAIJ}}) {
    check(MatCreate(PETSC_COMM_SELF, matrix->out()));
    check(MatSetSizes(*matrix, count, count, count, count));
    check(MatSetType(*matrix, type));
    check(MatSetBlockSize(*matrix, model.size.dim));
  }
  check(MatSetUp(counter));
  for (const PetscInt cell : model.solid_cells) {
    rows_.clear();
    for (const PetscInt seen : model.layout.closure(cell)) {
      const PetscInt i = model.layout.original(seen);
      if (places_[i] >= 0) rows_.push_back(places_[i]);
    }
    values_.assign(rows_.size() * rows_.size(), 0);
    check(MatSetValues(counter, std::ssize(rows_), rows_.data(), std::ssize(rows_), rows_.data(), values_.data(),
                       INSERT_VALUES));
  }
  assemble(counter);
  check(MatPreallocatorPreallocate(counter, PETSC_TRUE, local_));
}

void SolidMatrix::begin() { check(MatZeroEntries(local_)); }

void SolidMatrix::add(const Element& element, std::span<const PetscInt> sources, ConstMatrix block) {
  if (!is_solid(element)) return;
  rows_.clear();
  columns_.clear();
  for (const PetscInt i : element.rows.subspan(element.own)) rows_.push_back(place(i));
  for (const PetscInt i : element.columns.subspan(element.own)) columns_.push_back(place(sources[i]));
  const std::size_t height = rows_.size();
  const std::size_t width = columns_.size();
  values_.resize(2 * height * width);
  double* transposed = values_.data() + height * width;
  for (std::size_t r = 0; r < height; ++r) {
    for (std::size_t c = 0; c < width; ++c) {
      values_[r * width + c] = transposed[c * height + r] = block(element.own + r, element.own + c) / 2;
    }
  }
  check(MatSetValues(local_, height, rows_.data(), width, columns_.data(), values_.data(), ADD_VALUES));
  check(MatSetValues(local_, width, columns_.data(), height, rows_.data(), transposed, ADD_VALUES));
}

void SolidMatrix::end() {
  const int dim = equations_.model().size.dim;
  for (const PetscInt i : equations_.constraints().fixed()) {
    if (places_[i] >= 0) check(MatSetValue(local_, places_[i], places_[i], 1, ADD_VALUES));
  }
  for (const auto& [first, free] : equations_.constraints().slips()) {
    const Tensor blocked = identity_tensor - free;
    for (int c = 0; c < dim * dim && places_[first] >= 0; ++c) {
      check(MatSetValue(local_, places_[first] + c / dim, places_[first] + c % dim, blocked[c / dim][c % dim],
                        ADD_VALUES));
    }
  }
  assemble(local_);
  assemble(matrix_);
  for (Mat matrix : {local_.get(), matrix_.get()}) check(MatSetOption(matrix, MAT_SPD, PETSC_TRUE));
}

}  // namespace piola
