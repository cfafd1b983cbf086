#include "piola/system/assembly/solid_matrix.hpp"

#include <algorithm>

#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/matrices.hpp"

namespace piola {
namespace {

bool is_positive_definite(Mat symmetric) {
  Owned<Mat> factor;
  MatFactorInfo settings;
  MatFactorError error = MAT_FACTOR_NOERROR;
  check(MatFactorInfoInitialize(&settings));
  check(MatGetFactor(symmetric, MATSOLVERMUMPS, MAT_FACTOR_CHOLESKY, factor.out()));
  check(MatCholeskyFactorSymbolic(factor, symmetric, nullptr, &settings));
  check(MatCholeskyFactorNumeric(factor, symmetric, &settings));
  check(MatFactorGetError(factor, &error));
  PetscInt negative = 1;
  if (error == MAT_FACTOR_NOERROR) check(MatGetInertia(factor, &negative, nullptr, nullptr));
  return negative == 0;
}

/// Of a symmetric matrix, to within a share of its diagonal. It overwrites the matrix by a Cholesky elimination.
bool is_semidefinite(Matrix A, double allowance) {
  for (int r = 0; r < A.rows; ++r) A(r, r) *= 1 + allowance;
  for (int k = 0; k < A.rows; ++k) {
    const double pivot = A(k, k);
    for (int r = k; r < A.rows; ++r) {
      if (A(k, r) == 0) continue;
      if (!(pivot > 0)) return false;
      const double factor = A(k, r) / pivot;
      for (int c = r; c < A.rows && r > k; ++c) A(r, c) -= factor * A(k, c);
    }
  }
  return true;
}

}  // namespace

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

void SolidMatrix::begin() {
  check(MatZeroEntries(local_));
  all_semidefinite_ = true;
  fluid_share_.assign(equations_.model().size.dim, std::vector<double>(places_.size()));
}

// The added mass of the one cell: its pressure traces are eliminated by their diagonal entries.
void SolidMatrix::add_fluid_cell(const Element& element, ConstMatrix block) {
  const Layout& layout = equations_.model().layout;
  const int dim = equations_.model().size.dim;
  for (int node = element.own; node < block.rows; ++node) {
    if (layout.kind(element.rows[node]) != Unknown::solid_trace) continue;
    for (int k = 0; k < dim * dim; ++k) {
      const int r = node + k / dim;
      const int c = node + k % dim;
      double entry = block(r, c);
      for (int p = element.own; p < block.rows; ++p) {
        if (layout.kind(element.rows[p]) != Unknown::pressure_trace || block(p, p) == 0) continue;
        entry -= block(r, p) * block(p, c) / block(p, p);
      }
      fluid_share_[k % dim][element.rows[r]] += entry;
    }
    node += dim - 1;
  }
}

// The ranks whose solid holds a node take equal parts of its block.
void SolidMatrix::insert_fluid_share() {
  const Layout& layout = equations_.model().layout;
  const int dim = equations_.model().size.dim;
  std::vector<double> holders(places_.size());
  std::ranges::transform(places_, holders.begin(), [](PetscInt place) { return place >= 0 ? 1 : 0; });
  layout.combine(holders);
  for (std::vector<double>& column : fluid_share_) layout.combine(column);
  for (PetscInt node = 0; node < std::ssize(places_); ++node) {
    if (place(node) < 0 || place(node) % dim != 0 || !(fluid_share_[0][node] > 0)) continue;
    for (int k = 0; k < dim * dim; ++k) {
      const double entry = (fluid_share_[k % dim][node + k / dim] + fluid_share_[k / dim][node + k % dim]) / 2;
      check(MatSetValue(local_, place(node) + k / dim, place(node) + k % dim, entry / holders[node], ADD_VALUES));
    }
  }
}

void SolidMatrix::add(const Element& element, std::span<const PetscInt> sources, ConstMatrix block) {
  if (!is_solid(element)) return element.own > 0 ? add_fluid_cell(element, block) : void();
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
  const bool is_square = rows_ == columns_;
  for (std::size_t i = 0; i < height * width && is_square; ++i) values_[i] += transposed[i];
  check(MatSetValues(local_, height, rows_.data(), width, columns_.data(), values_.data(), ADD_VALUES));
  if (!is_square) check(MatSetValues(local_, width, columns_.data(), height, rows_.data(), transposed, ADD_VALUES));
  const int size = static_cast<int>(height);
  all_semidefinite_ = all_semidefinite_ && is_square && is_semidefinite({values_.data(), size, size}, shift_ / 2);
}

// A rank's part of the solid may be held by nothing but its neighbours. Without inertia its matrix is then singular,
// and under compression indefinite, and PCBDDC's Cholesky factorisations would fail. A trial factorisation tells,
// unless no element can make it so.
void SolidMatrix::make_positive_definite() {
  if (size_of(equations_.model().mesh.comm) == 1 || equations_.model().solid_cells.empty()) return;
  Owned<Vec> diagonal;
  Owned<Vec> shifted;
  check(MatCreateVecs(local_, diagonal.out(), shifted.out()));
  check(MatGetDiagonal(local_, diagonal));
  const auto apply = [&](double shift) {
    check(VecAXPBY(shifted, 1 + shift, 0, diagonal));
    check(MatDiagonalSet(local_, shifted, INSERT_VALUES));
    check(MatSetOption(local_, MAT_SPD, PETSC_TRUE));
  };
  for (apply(shift_ / 2); shift_ < 1 && !all_semidefinite_ && !is_positive_definite(local_);) apply((shift_ *= 20) / 2);
  apply(shift_);
}

void SolidMatrix::end() {
  insert_fluid_share();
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
  make_positive_definite();
  assemble(matrix_);
  for (Mat matrix : {local_.get(), matrix_.get()}) check(MatSetOption(matrix, MAT_SPD, PETSC_TRUE));
}

}  // namespace piola
