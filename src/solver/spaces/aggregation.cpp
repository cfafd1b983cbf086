#include "piola/solver/spaces/aggregation.hpp"

#include <petscksp.h>

#include <algorithm>

#include "piola/petsc/check.hpp"
#include "piola/petsc/matrices.hpp"
#include "piola/petsc/option_database.hpp"

namespace piola {
namespace {

/// One field on its way down.
struct Field {
  Unknown kind;
  std::vector<PetscInt> rows;              ///< its place among all fields on the present level
  std::vector<Owned<Mat>> interpolations;  ///< the finest first
};

/// The symmetric part of a field's block, made positive.
Owned<Mat> field_block(const Space& vertices, Unknown kind, Mat matrix) {
  const Space field(vertices, bit_of(kind));
  const Owned<IS> rows = vertices.rows_of(bit_of(kind), field.block_size());
  Owned<Mat> block;
  Owned<Mat> transposed;
  check(MatCreateSubMatrix(matrix, rows, rows, MAT_INITIAL_MATRIX, block.out()));
  check(MatTranspose(block, MAT_INITIAL_MATRIX, transposed.out()));
  check(MatAXPY(block, 1, transposed, DIFFERENT_NONZERO_PATTERN));
  if (kind == Unknown::pressure_trace) check(MatScale(block, -1));
  check(MatSetOption(block, MAT_SYMMETRIC, PETSC_TRUE));
  if (field.block_size() > 1) check(MatSetNearNullSpace(block, field.rigid_motions()));
  return block;
}

std::vector<Owned<Mat>> aggregate(const Space& vertices, Unknown kind, Mat matrix) {
  const Owned<Mat> block = field_block(vertices, kind, matrix);
  ScopedDefaults defaults;
  defaults.set("aggregation_", {{"pc_gamg_coarse_eq_limit", "400"},
                                {"pc_gamg_threshold", "0"},
                                {"mg_levels_ksp_type", "richardson"},
                                {"mg_coarse_pc_type", "jacobi"}});
  Owned<PC> multigrid;
  PetscInt levels = 0;
  check(PCCreate(vertices.comm(), multigrid.out()));
  check(PCSetOptionsPrefix(multigrid, "aggregation_"));
  check(PCSetType(multigrid, PCGAMG));
  check(PCSetOperators(multigrid, block, block));
  check(PCSetFromOptions(multigrid));
  check(PCSetUp(multigrid));
  check(PCMGGetLevels(multigrid, &levels));
  std::vector<Owned<Mat>> interpolations;
  for (PetscInt level = levels - 1; level > 0; --level) {
    Mat interpolation = nullptr;
    check(PCMGGetInterpolation(multigrid, level, &interpolation));
    check(MatDuplicate(interpolation, MAT_COPY_VALUES, interpolations.emplace_back().out()));
  }
  return interpolations;
}

/// A field that has no more levels stays as it is.
Owned<Mat> identity(MPI_Comm comm, PetscInt count) {
  Owned<Mat> matrix;
  check(MatCreateAIJ(comm, count, count, PETSC_DETERMINE, PETSC_DETERMINE, 1, nullptr, 0, nullptr, matrix.out()));
  assemble(matrix);
  check(MatSetOption(matrix, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  check(MatShift(matrix, 1));
  return matrix;
}

/// The fields' interpolations to a level as one matrix. On each rank the coarse fields follow one another.
Coarsening join(const Space& fine, std::vector<Field>& fields, std::size_t level) {
  std::vector<Dof> dofs;
  std::vector<Mat> parts(fields.size() * fields.size());
  for (std::size_t f = 0; f < fields.size(); ++f) {
    Field& field = fields[f];
    if (field.interpolations.size() == level)
      field.interpolations.push_back(identity(fine.comm(), std::ssize(field.rows)));
    PetscInt count = 0;
    parts[f * (fields.size() + 1)] = field.interpolations[level];
    check(MatGetLocalSize(field.interpolations[level], nullptr, &count));
    dofs.insert(dofs.end(), count, {.kind = field.kind});
  }
  Coarsening coarse{Space(fine.equations(), std::move(dofs), fine.level() + 1), {}};

  std::vector<Owned<IS>> places(fields.size());
  std::vector<IS> rows;
  for (std::size_t f = 0; f < fields.size(); ++f) {
    check(ISCreateGeneral(fine.comm(), std::ssize(fields[f].rows), fields[f].rows.data(), PETSC_COPY_VALUES,
                          places[f].out()));
    rows.push_back(places[f]);
    fields[f].rows = coarse.space.row_numbers(bit_of(fields[f].kind));
  }
  Owned<Mat> nest;
  check(MatCreateNest(fine.comm(), std::ssize(rows), rows.data(), std::ssize(rows), nullptr, parts.data(), nest.out()));
  check(MatConvert(nest, MATAIJ, MAT_INITIAL_MATRIX, coarse.interpolation.out()));
  return coarse;
}

}  // namespace

std::vector<Coarsening> aggregate_spaces(const Space& vertices, Mat matrix) {
  std::vector<Field> fields;
  std::size_t levels = 1;
  using enum Unknown;
  for (const Unknown kind : {solid_trace, fluid_trace, pressure_trace, mesh, lumped}) {
    if ((vertices.kinds() & bit_of(kind)) == 0) continue;
    fields.push_back({kind, vertices.row_numbers(bit_of(kind)), {}});
    if (kind != lumped) fields.back().interpolations = aggregate(vertices, kind, matrix);
    levels = std::max(levels, fields.back().interpolations.size());
  }
  std::vector<Coarsening> spaces;
  for (std::size_t level = 0; level < levels; ++level) {
    spaces.push_back(join(level == 0 ? vertices : spaces.back().space, fields, level));
  }
  return spaces;
}

}  // namespace piola
