#include "piola/system/trace_matrix.hpp"

#include <algorithm>
#include <numeric>

#include "piola/mesh/limits.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

void assemble(Mat matrix) {
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
}

}  // namespace

TraceMatrix::TraceMatrix(const Equations& equations)
    : equations_(equations), layout_(equations.model().layout), sources_(layout_.local_count()) {
  std::iota(sources_.begin(), sources_.end(), 0);
  for (const auto& [index, leader] : layout_.followers()) sources_[index] = leader;
  preallocate();
}

PetscInt TraceMatrix::place(PetscInt index) const {
  return equations_.constraints().is_fixed(index) ? -1 : layout_.global(index);
}

Owned<Mat> TraceMatrix::create(MatType type) const {
  Owned<Mat> matrix;
  check(MatCreate(equations_.model().mesh.comm, matrix.out()));
  check(MatSetSizes(matrix, layout_.trace_count(), layout_.trace_count(), PETSC_DETERMINE, PETSC_DETERMINE));
  check(MatSetType(matrix, type));
  return matrix;
}

Owned<Mat> TraceMatrix::outline() const {
  const Owned<Mat> counter = create(MATPREALLOCATOR);
  check(MatSetUp(counter));
  std::vector<PetscInt> rows;
  std::vector<PetscInt> columns;
  std::vector<double> zeros;
  for (const auto& term : equations_.terms()) {
    for (PetscInt number = 0; number < term->element_count(); ++number) {
      const Element element = term->element(number);
      rows.clear();
      columns.clear();
      for (const PetscInt i : element.rows) {
        if (layout_.starts_group(i) && place(i) >= 0) rows.push_back(place(i));
      }
      for (const PetscInt i : element.columns) {
        if (place(sources_[i]) >= 0) columns.push_back(place(sources_[i]));
      }
      zeros.resize(rows.size() * columns.size());
      check(MatSetValues(counter, std::ssize(rows), rows.data(), std::ssize(columns), columns.data(), zeros.data(),
                         INSERT_VALUES));
    }
  }
  assemble(counter);
  Owned<Mat> pattern = create(MATAIJ);
  check(MatPreallocatorPreallocate(counter, PETSC_TRUE, pattern));
  return pattern;
}

void TraceMatrix::preallocate() {
  const PetscInt count = layout_.trace_count();
  std::vector<PetscInt> near(count, 1);
  std::vector<PetscInt> far(count, 0);
  {
    const Owned<Mat> pattern = outline();
    for (PetscInt i = 0; i < count; ++i) {
      if (place(i) < 0) continue;
      if (!layout_.starts_group(i)) {
        near[i] = near[i - 1];
        far[i] = far[i - 1];
        continue;
      }
      PetscInt length = 0;
      const PetscInt* columns = nullptr;
      check(MatGetRow(pattern, place(i), &length, &columns, nullptr));
      near[i] = std::count_if(columns, columns + length, [start = layout_.global(0), count](PetscInt column) {
        return start <= column && column < start + count;
      });
      far[i] = length - near[i];
      check(MatRestoreRow(pattern, place(i), &length, &columns, nullptr));
    }
  }
  const Mesh& mesh = equations_.model().mesh;
  check_index_range("one rank's matrix", global_max(mesh.comm, std::accumulate(near.begin(), near.end(), 0.0)));
  matrix_ = create(MATAIJ);
  check(MatXAIJSetPreallocation(matrix_, 1, near.data(), far.data(), nullptr, nullptr));
}

void TraceMatrix::begin() {
  PetscBool assembled = PETSC_FALSE;
  check(MatAssembled(matrix_, &assembled));
  if (assembled == PETSC_TRUE) check(MatZeroEntries(matrix_));
}

// PETSc finds its way along a row fastest when the columns ascend.
void TraceMatrix::add(const Element& element, ConstMatrix block) {
  order_.clear();
  for (int c = element.own; c < block.columns; ++c) {
    const PetscInt column = place(sources_[element.columns[c]]);
    if (column >= 0) order_.emplace_back(column, c);
  }
  std::ranges::sort(order_);
  columns_.clear();
  for (const auto& [column, c] : order_) columns_.push_back(column);
  rows_.clear();
  values_.resize(block.rows * order_.size());
  double* value = values_.data();
  for (int r = element.own; r < block.rows; ++r) {
    if (place(element.rows[r]) < 0) continue;
    rows_.push_back(place(element.rows[r]));
    for (const auto& [column, c] : order_) *value++ = block(r, c);
  }
  check(MatSetValues(matrix_, std::ssize(rows_), rows_.data(), std::ssize(columns_), columns_.data(), values_.data(),
                     ADD_VALUES));
}

void TraceMatrix::end() {
  const int dim = equations_.model().size.dim;
  for (const PetscInt i : equations_.constraints().fixed()) {
    if (i < layout_.trace_count()) check(MatSetValue(matrix_, layout_.global(i), layout_.global(i), 1, ADD_VALUES));
  }
  for (const auto& [first, free] : equations_.constraints().guides()) {
    const Tensor blocked = identity_tensor - free;
    for (int c = 0; c < dim * dim && first < layout_.trace_count(); ++c) {
      const PetscInt node = layout_.global(first);
      check(MatSetValue(matrix_, node + c / dim, node + c % dim, blocked[c / dim][c % dim], ADD_VALUES));
    }
  }
  assemble(matrix_);
}

}  // namespace piola
