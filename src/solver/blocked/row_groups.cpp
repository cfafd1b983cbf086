#include "piola/solver/blocked/row_groups.hpp"

#include <algorithm>
#include <vector>

#include "piola/element/dense.hpp"
#include "piola/petsc/arrays.hpp"
#include "piola/petsc/matrices.hpp"
#include "piola/petsc/owned.hpp"
#include "piola/petsc/versions.hpp"
#include "piola/solver/blocked/compressed_rows.hpp"

namespace piola {
namespace {

/// Under this name the matrix keeps an IS with the first row of each group, and the number of rows.
constexpr const char* groups_name = "piola_row_groups";

Owned<IS> find_groups(Mat matrix) {
  const CompressedRows rows(matrix);
  std::vector<PetscInt> starts;
  for (PetscInt row = 0; row < rows.count(); ++row) {
    if (row == 0 || !std::ranges::equal(rows.columns(row), rows.columns(row - 1))) starts.push_back(row);
  }
  starts.push_back(rows.count());
  Owned<IS> groups;
  check(ISCreateGeneral(PETSC_COMM_SELF, std::ssize(starts), starts.data(), PETSC_COPY_VALUES, groups.out()));
  return groups;
}

void multiply(Mat matrix, std::span<const PetscInt> starts, std::span<const double> x, std::span<double> y) {
  const CompressedRows rows(matrix);
  const double* entries = nullptr;
  check(MatSeqAIJGetArrayRead(matrix, &entries));
  std::ranges::fill(y, 0);
  std::vector<double> gathered;
  for (std::size_t group = 0; group + 1 < starts.size(); ++group) {
    const PetscInt first = starts[group];
    // A group's column numbers lie far from the last one's.
    if (group + 3 < starts.size()) {
      const std::span<const PetscInt> later = rows.columns(starts[group + 2]);
      for (std::size_t k = 0; k < later.size(); k += 64 / sizeof(PetscInt)) __builtin_prefetch(&later[k]);
    }
    const std::span<const PetscInt> columns = rows.columns(first);
    const int width = static_cast<int>(columns.size());
    gathered.resize(std::max(gathered.size(), columns.size()));
    std::ranges::transform(columns, gathered.begin(), [x](PetscInt column) { return x[column]; });
    add_product(1, ConstMatrix{entries + rows.offset(first), static_cast<int>(starts[group + 1] - first), width},
                gathered.data(), &y[first]);
  }
  check(MatSeqAIJRestoreArrayRead(matrix, &entries));
  check(PetscLogFlops(2.0 * static_cast<double>(rows.offset(rows.count()))));
}

PetscErrorCode multiply_vector(Mat matrix, Vec x, Vec y) {
  return guarded([&] {
    IS groups = nullptr;
    const PetscInt* starts = nullptr;
    PetscInt count = 0;
    check(
        PetscObjectQuery(reinterpret_cast<PetscObject>(matrix), groups_name, reinterpret_cast<PetscObject*>(&groups)));
    check(ISGetLocalSize(groups, &count));
    check(ISGetIndices(groups, &starts));
    multiply(matrix, {starts, static_cast<std::size_t>(count)}, ReadEntries(x), WriteEntries(y));
    check(ISRestoreIndices(groups, &starts));
  });
}

}  // namespace

void multiply_by_groups(Mat matrix) {
  if (is_of_type(matrix, MATMPIAIJ)) check(MatGetDiagonalBlock(matrix, &matrix));
  if (!is_of_type(matrix, MATSEQAIJ)) return;
  check(PetscObjectCompose(reinterpret_cast<PetscObject>(matrix), groups_name, find_groups(matrix).object()));
  check(MatSetOperation(matrix, MATOP_MULT, reinterpret_cast<ShellOperation>(multiply_vector)));
}

}  // namespace piola
