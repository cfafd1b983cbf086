#include "piola/output/checkpoints/keyed_rows.hpp"

#include <petscsf.h>

#include <algorithm>
#include <numeric>

#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/owned.hpp"

namespace piola {
namespace {

/// Collective. A star forest with `root_count` roots on this rank. `leaves` are global indices of roots.
Owned<PetscSF> create_forest(MPI_Comm comm, PetscInt root_count, const std::vector<PetscInt>& leaves) {
  Owned<PetscSF> forest;
  check(PetscSFCreate(comm, forest.out()));
  PetscLayout layout = nullptr;
  check(PetscLayoutCreateFromSizes(comm, root_count, PETSC_DECIDE, 1, &layout));
  const int code = PetscSFSetGraphLayout(forest, layout, static_cast<PetscInt>(leaves.size()), nullptr,
                                         PETSC_COPY_VALUES, leaves.data());
  check(PetscLayoutDestroy(&layout));
  check(code);
  return forest;
}

/// Collective. For each wanted key its row, counted over all ranks, or -1.
std::vector<PetscInt> find_rows(MPI_Comm comm, const KeyedRows& held, std::span<const std::int64_t> wanted,
                                PetscInt key_count) {
  PetscInt share = PETSC_DECIDE;
  check(PetscSplitOwnership(comm, &share, &key_count));
  std::vector<PetscInt> keys(held.size());
  for (std::size_t row = 0; row < keys.size(); ++row) keys[row] = static_cast<PetscInt>(held.key(row));
  std::vector<PetscInt> rows(keys.size());
  std::iota(rows.begin(), rows.end(), static_cast<PetscInt>(count_before(comm, held.size())));

  std::vector<PetscInt> directory(share, -1);
  const Owned<PetscSF> holders = create_forest(comm, share, keys);
  check(PetscSFReduceBegin(holders, MPIU_INT, rows.data(), directory.data(), MPI_REPLACE));
  check(PetscSFReduceEnd(holders, MPIU_INT, rows.data(), directory.data(), MPI_REPLACE));

  std::vector<PetscInt> found(wanted.size());
  const Owned<PetscSF> seekers = create_forest(comm, share, {wanted.begin(), wanted.end()});
  check(PetscSFBcastBegin(seekers, MPIU_INT, directory.data(), found.data(), MPI_REPLACE));
  check(PetscSFBcastEnd(seekers, MPIU_INT, directory.data(), found.data(), MPI_REPLACE));
  return found;
}

}  // namespace

std::optional<KeyedRows> fetch_rows(MPI_Comm comm, const KeyedRows& held, std::span<const std::int64_t> wanted,
                                    std::int64_t key_count) {
  bool stray = false;
  for (std::int64_t row = 0; row < held.size(); ++row) stray = stray || held.key(row) < 0 || held.key(row) >= key_count;
  if (on_any_rank(comm, stray)) return std::nullopt;
  const std::vector<PetscInt> rows = find_rows(comm, held, wanted, static_cast<PetscInt>(key_count));
  if (on_any_rank(comm, std::ranges::count(rows, -1) > 0)) return std::nullopt;

  KeyedRows result{held.width, std::vector<double>(wanted.size() * held.columns())};
  MPI_Datatype row_type = MPI_DATATYPE_NULL;
  check(MPI_Type_contiguous(static_cast<int>(held.columns()), MPI_DOUBLE, &row_type));
  check(MPI_Type_commit(&row_type));
  const Owned<PetscSF> forest = create_forest(comm, static_cast<PetscInt>(held.size()), rows);
  check(PetscSFBcastBegin(forest, row_type, held.numbers.data(), result.numbers.data(), MPI_REPLACE));
  check(PetscSFBcastEnd(forest, row_type, held.numbers.data(), result.numbers.data(), MPI_REPLACE));
  check(MPI_Type_free(&row_type));
  return result;
}

}  // namespace piola
