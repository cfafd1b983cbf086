#include <gtest/gtest.h>
#include <petscksp.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "piola/petsc/arrays.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/matrices.hpp"
#include "piola/petsc/option_database.hpp"
#include "piola/petsc/owned.hpp"
#include "piola/solver/blocked/block_view.hpp"
#include "piola/solver/blocked/types.hpp"

namespace piola {
namespace {

/// An unsymmetric matrix on a square lattice. Each node has 2 to 6 unknowns, which couple to all of its neighbours'.
struct Lattice {
  int side = 14;
  /// Whether the last of each node's unknowns is a multiplier, with a zero on the diagonal.
  bool saddle = true;
  /// A rank that gets no rows, where there are several.
  int idle_rank = -1;
  unsigned seed = 1;

  static int start(int node) { return node / 5 * 20 + node % 5 * (node % 5 + 3) / 2; }

  [[nodiscard]] int first_node(int rank) const {
    const int ranks = size_of(PETSC_COMM_WORLD);
    if (idle_rank < 0 || idle_rank >= ranks || ranks == 1) return side * side * rank / ranks;
    return side * side * (rank > idle_rank ? rank - 1 : rank) / (ranks - 1);
  }

  void fill(Mat matrix) const {
    const int rank = rank_of(PETSC_COMM_WORLD);
    std::mt19937 generator(seed + 100 * rank);
    for (int node = first_node(rank); node < first_node(rank + 1); ++node) {
      for (int other = 0; other < side * side; ++other) {
        if (std::abs(node % side - other % side) + std::abs(node / side - other / side) > 1) continue;
        for (PetscInt r = start(node); r < start(node + 1); ++r) {
          for (PetscInt c = start(other); c < start(other + 1); ++c) {
            const bool multiplier = saddle && node == other && std::max(r, c) + 1 == start(node + 1);
            const double large = multiplier != (r == c) ? 12 : 0;
            const double value = large + std::uniform_real_distribution(-1.0, 1.0)(generator);
            check(MatSetValue(matrix, r, c, multiplier && r == c ? 0 : value, INSERT_VALUES));
          }
        }
      }
    }
    assemble(matrix);
  }

  [[nodiscard]] Owned<Mat> matrix() const {
    const int rank = rank_of(PETSC_COMM_WORLD);
    const PetscInt rows = start(first_node(rank + 1)) - start(first_node(rank));
    Owned<Mat> result;
    check(MatCreateAIJ(PETSC_COMM_WORLD, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, 30, nullptr, 30, nullptr,
                       result.out()));
    fill(result);
    return result;
  }
};

Owned<PC> preconditioner(const char* type, Mat matrix) {
  register_blocked_types();
  Owned<PC> pc;
  check(PCCreate(PETSC_COMM_WORLD, pc.out()));
  check(PCSetType(pc, type));
  check(PCSetOperators(pc, matrix, matrix));
  return pc;
}

/// The preconditioner's answer to the right side whose solution is cos(row). Without one, that solution.
Owned<Vec> answer(PC pc, Mat matrix) {
  Owned<Vec> x;
  Owned<Vec> b;
  PetscInt row = 0;
  check(MatCreateVecs(matrix, x.out(), b.out()));
  check(MatGetOwnershipRange(matrix, &row, nullptr));
  for (const WriteEntries entries(x); double& entry : entries) entry = std::cos(static_cast<double>(row++));
  check(MatMult(matrix, x, b));
  if (pc != nullptr) check(PCApply(pc, b, x));
  return x;
}

double difference(PC pc, PC reference, Mat matrix) {
  const Owned<Vec> x = answer(pc, matrix);
  double norm = 0;
  check(VecAXPY(x, -1, answer(reference, matrix)));
  check(VecNorm(x, NORM_2, &norm));
  return norm;
}

TEST(ParallelFrontal, SolvesASaddleWhicheverRankIsIdle) {
  for (const int idle : {-1, 0, 1, 2}) {
    const Owned<Mat> matrix = Lattice{.idle_rank = idle}.matrix();
    EXPECT_LT(difference(preconditioner("frontal", matrix), nullptr, matrix), 1e-11) << idle;
  }
}

TEST(ParallelFrontal, SolvesFromOneNodeToFrontsOfManyPanels) {
  for (const int side : {1, 2, 40}) {
    const Owned<Mat> matrix = Lattice{.side = side}.matrix();
    EXPECT_LT(difference(preconditioner("frontal", matrix), nullptr, matrix), 1e-10) << side;
  }
}

TEST(ParallelFrontal, SinglePrecisionKeepsHalfTheDigits) {
  ScopedDefaults options;
  options.set("pc_frontal_precision", "single");
  const Owned<Mat> matrix = Lattice{}.matrix();
  const double error = difference(preconditioner("frontal", matrix), nullptr, matrix);
  EXPECT_LT(error, 1e-4);
  EXPECT_GT(error, 1e-9);
}

TEST(ParallelFrontal, FollowsNewEntriesAndANewPattern) {
  const Owned<Mat> matrix = Lattice{}.matrix();
  const Owned<PC> pc = preconditioner("frontal", matrix);
  check(PCSetUp(pc));
  Lattice{.seed = 2}.fill(matrix);
  EXPECT_LT(difference(pc, nullptr, matrix), 1e-11);

  check(MatSetOption(matrix, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  check(MatSetValue(matrix, 0, 700, 1, INSERT_VALUES));
  check(MatSetValue(matrix, 700, 0, 2, INSERT_VALUES));
  assemble(matrix);
  EXPECT_LT(difference(pc, nullptr, matrix), 1e-11);
}

TEST(ParallelBlocked, EveryRankLearnsOfASingularMatrix) {
  const Owned<Mat> matrix = Lattice{}.matrix();
  const PetscInt row = 3;
  check(MatSetOption(matrix, MAT_KEEP_NONZERO_PATTERN, PETSC_TRUE));
  check(MatZeroRows(matrix, 1, &row, 0, nullptr, nullptr));
  for (const char* type : {"frontal", "blockilu"}) {
    const Owned<PC> pc = preconditioner(type, matrix);
    PCFailedReason reason = PC_NOERROR;
    check(PCSetUp(pc));
    check(PCGetFailedReason(pc, &reason));
    EXPECT_EQ(reason, PC_FACTOR_NUMERIC_ZEROPIVOT) << type;
  }
}

/// This rank's rows whose number leaves one of the given remainders by 5, which cuts through the nodes.
Owned<IS> some_rows(Mat matrix, std::initializer_list<int> remainders) {
  PetscInt first = 0;
  PetscInt end = 0;
  check(MatGetOwnershipRange(matrix, &first, &end));
  std::vector<PetscInt> rows;
  for (PetscInt row = first; row < end; ++row) {
    if (std::ranges::count(remainders, row % 5) > 0) rows.push_back(row);
  }
  Owned<IS> set;
  check(ISCreateGeneral(PETSC_COMM_WORLD, std::ssize(rows), rows.data(), PETSC_COPY_VALUES, set.out()));
  return set;
}

Owned<Mat> block_of(Mat matrix, IS rows, IS columns) {
  Owned<Mat> block;
  check(MatCreateSubMatrix(matrix, rows, columns, MAT_INITIAL_MATRIX, block.out()));
  return block;
}

/// The relative difference of two matrices' products.
double product_error(Mat found, Mat expected) {
  Owned<Vec> x;
  std::array<Owned<Vec>, 2> y;
  check(MatCreateVecs(expected, x.out(), y[0].out()));
  check(VecDuplicate(y[0], y[1].out()));
  check(VecSetRandom(x, nullptr));
  check(MatMult(found, x, y[0]));
  check(MatMult(expected, x, y[1]));
  check(VecAXPY(y[0], -1, y[1]));
  std::array<double, 2> norms{};
  for (int i = 0; i < 2; ++i) check(VecNorm(y[i], NORM_2, &norms[i]));
  return norms[0] / norms[1];
}

TEST(ParallelBlockView, ItsBlocksMultiplyAsPetscsCopiesDo) {
  const BlockUse in_place{.copied = false};
  for (const auto& [idle, single] : {std::pair{-1, false}, {1, true}}) {
    const Owned<Mat> matrix = Lattice{.idle_rank = idle}.matrix();
    const Owned<Mat> view = create_block_view(matrix, single);
    const Owned<IS> rows = some_rows(matrix, {0, 1, 3});
    const Owned<IS> others = some_rows(matrix, {1, 2});
    set_block_use(rows, &in_place);
    for (IS columns : {rows.get(), others.get(), IS{}}) {
      const Owned<Mat> block = block_of(view, rows, columns);
      EXPECT_TRUE(is_of_type(block, MATSHELL));
      EXPECT_LT(product_error(block, block_of(matrix, rows, columns)), single ? 1e-6 : 1e-14);
      check(MatScale(matrix, 2));
      refresh_block_view(view);
      EXPECT_LT(product_error(block, block_of(matrix, rows, columns)), single ? 1e-6 : 1e-14);
    }
    EXPECT_LT(product_error(view, matrix), 1e-14);
    const Owned<Mat> copy = block_of(view, others, others);
    EXPECT_FALSE(is_of_type(copy, MATSHELL));
    EXPECT_LT(product_error(copy, block_of(matrix, others, others)), 1e-14);
  }
}

TEST(ParallelBlockView, ABlockIsFactorisedAndCoarsenedInPlace) {
  const BlockUse in_place{.copied = false};
  const Owned<Mat> matrix = Lattice{.saddle = false}.matrix();
  const Owned<Mat> view = create_block_view(matrix, false);
  const Owned<IS> rows = some_rows(matrix, {0, 1, 3});
  set_block_use(rows, &in_place);
  const Owned<Mat> block = block_of(view, rows, rows);
  const Owned<Mat> copy = block_of(matrix, rows, rows);
  EXPECT_LT(difference(preconditioner("frontal", block), nullptr, copy), 1e-12);
  EXPECT_LT(difference(preconditioner("blockilu", block), preconditioner("asm", copy), copy), 1e-5);

  const Owned<Mat> interpolation = block_of(matrix, rows, some_rows(matrix, {1}));
  std::array<Owned<Mat>, 2> coarse;
  check(MatPtAP(block, interpolation, MAT_INITIAL_MATRIX, 2, coarse[0].out()));
  check(MatPtAP(copy, interpolation, MAT_INITIAL_MATRIX, 2, coarse[1].out()));
  EXPECT_LT(product_error(coarse[0], coarse[1]), 1e-14);
}

TEST(Blocked, ASingularPivotIsSeenInAnyRowOfAPanel) {
  // The inverse of this one panel overflows single precision in its last row alone.
  Owned<Mat> matrix;
  check(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, 2, 2, 2, nullptr, 2, nullptr, matrix.out()));
  const std::array<PetscInt, 2> rows{0, 1};
  const std::array<double, 4> entries{1, 0, 0, 1e-60};
  check(MatSetValues(matrix, 2, rows.data(), 2, rows.data(), entries.data(), INSERT_VALUES));
  assemble(matrix);
  const Owned<PC> pc = preconditioner("blockilu", matrix);
  PCFailedReason reason = PC_NOERROR;
  check(PCSetUp(pc));
  check(PCGetFailedReason(pc, &reason));
  EXPECT_EQ(reason, PC_FACTOR_NUMERIC_ZEROPIVOT);
}

// On full blocks, ILU(0) by blocks and by entries are the same factorisation.
TEST(ParallelBlockIlu, IsPetscsSchwarzAroundItsIlu) {
  for (const int idle : {-1, 1}) {
    const Owned<Mat> matrix = Lattice{.saddle = false, .idle_rank = idle}.matrix();
    const Owned<PC> pc = preconditioner("blockilu", matrix);
    EXPECT_LT(difference(pc, preconditioner("asm", matrix), matrix), 1e-5) << idle;
    EXPECT_GT(difference(pc, nullptr, matrix), 1e-2) << idle;
  }
}

}  // namespace
}  // namespace piola
