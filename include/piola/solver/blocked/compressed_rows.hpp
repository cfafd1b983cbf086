#pragma once

#include <petscmat.h>

#include <span>

#include "piola/petsc/check.hpp"

namespace piola {

/// Borrows the pattern of a sequential AIJ matrix for as long as it lives. A null matrix has no rows.
class CompressedRows {
 public:
  explicit CompressedRows(Mat matrix) : matrix_(matrix) {
    if (matrix != nullptr)
      check(MatGetRowIJ(matrix, 0, PETSC_FALSE, PETSC_FALSE, &count_, &starts_, &columns_, &done_));
  }
  CompressedRows(const CompressedRows&) = delete;
  CompressedRows& operator=(const CompressedRows&) = delete;
  ~CompressedRows() {
    if (matrix_ == nullptr) return;
    static_cast<void>(MatRestoreRowIJ(matrix_, 0, PETSC_FALSE, PETSC_FALSE, &count_, &starts_, &columns_, &done_));
  }

  [[nodiscard]] PetscInt count() const { return count_; }
  /// Of a row's first entry among all; `count()` gives their number.
  [[nodiscard]] PetscInt offset(PetscInt row) const { return starts_[row]; }
  /// Empty for a row that it lacks.
  [[nodiscard]] std::span<const PetscInt> columns(PetscInt row) const {
    if (row < 0 || row >= count_) return {};
    return {columns_ + starts_[row], columns_ + starts_[row + 1]};
  }

 private:
  Mat matrix_;
  PetscInt count_ = 0;
  const PetscInt *starts_ = nullptr, *columns_ = nullptr;
  PetscBool done_ = PETSC_FALSE;
};

}  // namespace piola
