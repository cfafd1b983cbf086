#include "piola/solver/blocked/block_view.hpp"

#include <algorithm>
#include <numeric>
#include <optional>

#include "piola/petsc/arrays.hpp"
#include "piola/petsc/composed.hpp"
#include "piola/petsc/matrices.hpp"
#include "piola/petsc/versions.hpp"
#include "piola/solver/blocked/gather.hpp"
#include "piola/solver/blocked/row_groups.hpp"

namespace piola {
namespace {

constexpr const char* view_key = "piola_block_view";
constexpr const char* use_key = "piola_block_use";

/// What all views of one matrix share.
struct Whole {
  Whole(Mat assembled, bool single) : matrix(shared(assembled)), single_blocks(single) {
    check(MatGetOwnershipRange(matrix, &first, nullptr));
    check(MatCreateVecs(matrix, x.out(), nullptr));
    Mat near = matrix;
    if (is_of_type(matrix, MATMPIAIJ)) {
      Mat far = nullptr;
      const PetscInt* columns = nullptr;
      PetscInt count = 0;
      check(MatMPIAIJGetSeqAIJ(matrix, &near, &far, &columns));
      check(MatGetSize(far, nullptr, &count));
      ghosts.emplace(x, std::span(columns, count));
      far_groups.emplace(far);
    }
    near_groups.emplace(near);
  }

  Owned<Mat> matrix;
  bool single_blocks;
  PetscInt first = 0;
  Owned<Vec> x;  ///< what a view multiplies, with zeros outside its columns
  std::optional<Gather> ghosts;
  std::optional<RowGroups> near_groups, far_groups;  ///< of this rank's columns, and of the other ranks'
  std::shared_ptr<Tiles> tiles;                      ///< while the blocks' preconditioners are being created
  /// Empty blocks of earlier such tiles, through which the ghosts' rows of all their blocks are renewed.
  std::vector<Tiles> fetchers;
};

/// The rows that multiply in double precision, and those in single.
using Strips = std::array<std::vector<RowGroups::Strip>, 2>;

struct View {
  static View* find(Mat matrix) {
    return static_cast<View*>(composed_pointer(reinterpret_cast<PetscObject>(matrix), view_key));
  }

  [[nodiscard]] MPI_Comm comm() const { return PetscObjectComm(whole->matrix.object()); }

  /// Some of its rows or columns, as an index set of the whole matrix.
  [[nodiscard]] Owned<IS> in_whole(const std::vector<int>& places, PetscInt block_size) const {
    std::vector<PetscInt> numbers(places.begin(), places.end());
    for (PetscInt& number : numbers) number += whole->first;
    Owned<IS> set;
    check(ISCreateGeneral(comm(), std::ssize(numbers), numbers.data(), PETSC_COPY_VALUES, set.out()));
    check(ISSetBlockSize(set, block_size));
    return set;
  }

  void choose_strips() {
    const auto size = static_cast<int>(ReadEntries(whole->x).size());
    std::vector<bool> wanted(size);
    for (const int column : columns) wanted[column] = true;
    for (const bool single : {false, true}) {
      std::vector<int> targets(size, -1);
      for (int r = 0; r < std::ssize(rows); ++r) targets[rows[r]] = rounded[r] == single ? r : -1;
      near_strips[single] = whole->near_groups->select(targets, wanted);
      if (!whole->ghosts) continue;
      far_strips[single] = whole->far_groups->select(targets, std::vector(whole->ghosts->size(), true));
    }
  }

  void multiply(std::span<const double> x, std::span<double> y) const {
    {
      const WriteEntries spread(whole->x);
      if (columns.size() < spread.size()) std::ranges::fill(spread, 0);
      for (std::size_t c = 0; c < columns.size(); ++c) spread[columns[c]] = x[c];
    }
    std::ranges::fill(y, 0);
    const auto add = [&](RowGroups& groups, const Strips& strips, Vec from) {
      for (const bool single : {false, true}) groups.add_products(strips[single], ReadEntries(from), y, single);
    };
    if (whole->ghosts) whole->ghosts->begin(whole->x);
    add(*whole->near_groups, near_strips, whole->x);
    if (whole->ghosts) add(*whole->far_groups, far_strips, whole->ghosts->end(whole->x));
  }

  std::shared_ptr<Whole> whole;
  std::vector<int> rows, columns;  ///< this rank's, counted from its first in the whole matrix
  std::vector<bool> rounded;       ///< for each of `rows`, whether it multiplies in single precision
  Strips near_strips{}, far_strips{};
};

Owned<Mat> create_view(View view, PetscInt row_block, PetscInt column_block);

PetscErrorCode multiply(Mat shell, Vec x, Vec y) {
  return guarded([&] { View::find(shell)->multiply(ReadEntries(x), WriteEntries(y)); });
}

PetscErrorCode destroy(Mat shell) {
  return guarded([&] {
    View* view = nullptr;
    check(MatShellGetContext(shell, &view));
    delete view;
  });
}

/// The entries of `places` that an index set picks, whose numbers start at `first` on this rank.
std::vector<int> picked(const std::vector<int>& places, IS set, PetscInt first) {
  PetscInt count = 0;
  const PetscInt* numbers = nullptr;
  check(ISGetLocalSize(set, &count));
  check(ISGetIndices(set, &numbers));
  std::vector<int> result(count);
  for (PetscInt i = 0; i < count; ++i) result[i] = places.at(numbers[i] - first);
  check(ISRestoreIndices(set, &numbers));
  return result;
}

PetscErrorCode create_block(Mat shell, IS rows, IS columns, MatReuse reuse, Mat* block) {
  return guarded([&] {
    const auto* given = static_cast<const BlockUse*>(composed_pointer(reinterpret_cast<PetscObject>(rows), use_key));
    const BlockUse use = rows != columns ? BlockUse{.copied = false} : given != nullptr ? *given : BlockUse{};
    if (reuse == MAT_REUSE_MATRIX && use.constant) return;
    if (reuse == MAT_REUSE_MATRIX && !use.copied) return assemble(*block);

    const View& parent = *View::find(shell);
    std::array<PetscInt, 2> firsts{};
    std::array<PetscInt, 2> block_sizes{};
    check(MatGetOwnershipRange(shell, &firsts[0], nullptr));
    check(MatGetOwnershipRangeColumn(shell, &firsts[1], nullptr));
    check(ISGetBlockSize(rows, &block_sizes[0]));
    check(ISGetBlockSize(columns, &block_sizes[1]));
    View part{parent.whole, picked(parent.rows, rows, firsts[0]), picked(parent.columns, columns, firsts[1]), {}};
    part.rounded.assign(part.rows.size(), parent.whole->single_blocks);
    if (use.copied) {
      const Owned<IS> set = part.in_whole(part.rows, block_sizes[0]);
      check(MatCreateSubMatrix(part.whole->matrix, set, set, reuse, block));
    } else {
      *block = create_view(std::move(part), block_sizes[0], block_sizes[1]).release();
    }
  });
}

// The Galerkin product P^T A P of a view is that of the whole matrix with P's rows moved to their places in it.

Owned<Mat> spread_rows(const View& view, Mat interpolation) {
  PetscInt rows = 0;
  PetscInt first_column = 0;
  check(MatGetLocalSize(view.whole->matrix, &rows, nullptr));
  check(MatGetOwnershipRange(interpolation, &first_column, nullptr));
  Owned<Mat> injection;
  check(MatCreateAIJ(view.comm(), rows, std::ssize(view.rows), PETSC_DETERMINE, PETSC_DETERMINE, 1, nullptr, 0, nullptr,
                     injection.out()));
  for (PetscInt r = 0; r < std::ssize(view.rows); ++r) {
    check(MatSetValue(injection, view.whole->first + view.rows[r], first_column + r, 1, INSERT_VALUES));
  }
  assemble(injection);
  Owned<Mat> spread;
  check(MatMatMult(injection, interpolation, MAT_INITIAL_MATRIX, 1, spread.out()));
  check(MatProductClear(spread));
  return spread;
}

/// Calls `work(row, columns, values)` for each of this rank's rows.
template <class Work>
void for_each_row(Mat matrix, const Work& work) {
  PetscInt first = 0;
  PetscInt end = 0;
  check(MatGetOwnershipRange(matrix, &first, &end));
  for (PetscInt row = first; row < end; ++row) {
    PetscInt count = 0;
    const PetscInt* columns = nullptr;
    const double* values = nullptr;
    check(MatGetRow(matrix, row, &count, &columns, &values));
    work(row, std::span(columns, count), values);
    check(MatRestoreRow(matrix, row, &count, &columns, &values));
  }
}

void preallocate_like(Mat model, Mat matrix) {
  PetscInt first = 0;
  PetscInt end = 0;
  check(MatGetOwnershipRange(model, &first, &end));
  std::vector<PetscInt> near;
  std::vector<PetscInt> far;
  for_each_row(model, [&](PetscInt, std::span<const PetscInt> columns, const double*) {
    near.push_back(std::ranges::count_if(columns, [&](PetscInt column) { return first <= column && column < end; }));
    far.push_back(std::ssize(columns) - near.back());
  });
  check(MatSeqAIJSetPreallocation(matrix, 0, near.data()));
  check(MatMPIAIJSetPreallocation(matrix, 0, near.data(), 0, far.data()));
}

PetscErrorCode begin_galerkin(Mat shell, Mat interpolation, Mat result, void** /*data*/) {
  return guarded([&] {
    const View& view = *View::find(shell);
    const Owned<Mat> spread = spread_rows(view, interpolation);
    Owned<Mat> product;
    PetscInt block_size = 1;
    check(MatPtAP(view.whole->matrix, spread, MAT_INITIAL_MATRIX, 1, product.out()));
    check(MatGetBlockSizes(interpolation, nullptr, &block_size));
    check(MatSetBlockSize(result, block_size));
    preallocate_like(product, result);
    check(PetscObjectCompose(reinterpret_cast<PetscObject>(result), "piola_interpolation", spread.object()));
    check(PetscObjectCompose(reinterpret_cast<PetscObject>(result), "piola_product", product.object()));
  });
}

PetscErrorCode form_galerkin(Mat shell, Mat /*interpolation*/, Mat result, void* /*data*/) {
  return guarded([&] {
    Mat spread = composed<Mat>(reinterpret_cast<PetscObject>(result), "piola_interpolation");
    Mat product = composed<Mat>(reinterpret_cast<PetscObject>(result), "piola_product");
    PetscBool again = PETSC_FALSE;
    check(MatAssembled(result, &again));
    if (again == PETSC_TRUE) check(MatPtAP(View::find(shell)->whole->matrix, spread, MAT_REUSE_MATRIX, 1, &product));
    for_each_row(product, [&](PetscInt row, std::span<const PetscInt> columns, const double* values) {
      check(MatSetValues(result, 1, &row, std::ssize(columns), columns.data(), values, INSERT_VALUES));
    });
    assemble(result);
  });
}

Owned<Mat> create_view(View view, PetscInt row_block, PetscInt column_block) {
  view.choose_strips();
  Owned<Mat> shell;
  check(MatCreate(view.comm(), shell.out()));
  check(MatSetSizes(shell, std::ssize(view.rows), std::ssize(view.columns), PETSC_DETERMINE, PETSC_DETERMINE));
  check(MatSetBlockSizes(shell, row_block, column_block));
  check(MatSetType(shell, MATSHELL));
  check(MatShellSetManageScalingShifts(shell));
  check(MatShellSetOperation(shell, MATOP_DESTROY, reinterpret_cast<ShellOperation>(destroy)));
  auto* kept = new View(std::move(view));
  check(MatShellSetContext(shell, kept));
  compose_pointer(shell.object(), view_key, kept);
  check(MatShellSetOperation(shell, MATOP_MULT, reinterpret_cast<ShellOperation>(multiply)));
  check(MatShellSetOperation(shell, MATOP_CREATE_SUBMATRIX, reinterpret_cast<ShellOperation>(create_block)));
  for (const MatType type : {MATSEQAIJ, MATMPIAIJ}) {
    check(MatShellSetMatProductOperation(shell, MATPRODUCT_PtAP, begin_galerkin, form_galerkin, nullptr, type, type));
  }
  check(MatSetUp(shell));
  assemble(shell);
  return shell;
}

}  // namespace

Owned<Mat> create_block_view(Mat matrix, bool single, const std::vector<bool>& rounded) {
  PetscInt count = 0;
  check(MatGetLocalSize(matrix, &count, nullptr));
  std::vector<int> all(count);
  std::iota(all.begin(), all.end(), 0);
  return create_view(
      {std::make_shared<Whole>(matrix, single), all, all, rounded.empty() ? std::vector<bool>(count) : rounded}, 1, 1);
}

void refresh_block_view(Mat view) {
  Whole& whole = *View::find(view)->whole;
  whole.near_groups->expire();
  if (whole.far_groups) whole.far_groups->expire();
  if (const auto tiles = std::exchange(whole.tiles, nullptr)) {
    whole.fetchers.emplace_back(*tiles, std::vector<PetscInt>(tiles->size(), -1), nullptr);
  }
  for (const Tiles& fetcher : whole.fetchers) fetcher.fetch_ghost_rows();
  assemble(view);
}

void set_block_use(IS rows, const BlockUse* use) {
  compose_pointer(reinterpret_cast<PetscObject>(rows), use_key, const_cast<BlockUse*>(use));
}

std::shared_ptr<const Tiles> tiles_of(Mat matrix) {
  const View* view = View::find(matrix);
  if (view == nullptr) return std::make_shared<Tiles>(matrix);
  Whole& whole = *view->whole;
  if (!whole.tiles) whole.tiles = std::make_shared<Tiles>(whole.matrix);

  PetscInt first = 0;
  check(MatGetOwnershipRange(matrix, &first, nullptr));
  check(VecSet(whole.x, -1));
  for (const WriteEntries numbers(whole.x); const int row : view->rows) numbers[row] = static_cast<double>(first++);
  const Gather gather(whole.x, whole.tiles->global());
  const ReadEntries numbers(gather.fetch(whole.x));
  return std::make_shared<Tiles>(*whole.tiles, std::vector<PetscInt>(numbers.begin(), numbers.end()), matrix);
}

}  // namespace piola
