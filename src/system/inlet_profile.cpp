#include "piola/system/inlet_profile.hpp"

#include <petscksp.h>

#include <algorithm>

#include "piola/element/nodal.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/matrices.hpp"
#include "piola/system/points.hpp"

namespace piola {
namespace {

/// The nodes of a section that lie on no wall.
struct SectionNodes {
  std::vector<PetscInt> rows;  ///< side by side; -1 on a wall
  PetscInt owned = 0;
};

SectionNodes number_nodes(const Model& model, const std::vector<const Side*>& sides) {
  const NodePlaces places(model.mesh);
  PointNumbers counts = numbers_on_points(model.mesh);
  PointNumbers on_wall = counts;
  for (const Side& side : model.sides) {
    if (side.region != Region::fluid) continue;
    const bool inside = std::ranges::binary_search(sides, &side);
    for (const int node : model.tables.on_side[side.facet]) {
      const PetscInt point = places.point(side.cell, node);
      if (inside) counts[point] = places.count(node);
      if (!inside && !side.rule->is(ConditionKind::slip)) on_wall[point] = 1;
    }
  }
  combine_on_points(model.mesh, counts, MPI_MAX);
  combine_on_points(model.mesh, on_wall, MPI_MAX);
  for (std::size_t point = 0; point < counts.size(); ++point) counts[point] *= 1 - on_wall[point];

  const PointNumbering numbering(model.mesh, counts);
  SectionNodes nodes{{}, numbering.owned};
  for (const Side* side : sides) {
    for (const int node : model.tables.on_side[side->facet]) {
      const PetscInt first = numbering.first[places.point(side->cell, node)];
      nodes.rows.push_back(first < 0 ? -1 : first + places.offset(node));
    }
  }
  return nodes;
}

/// Adds a side's share of the surface Laplacian and of a unit source.
void add_side(const Model& model, const Side& side, const PetscInt* rows, Mat matrix, Vec source) {
  const WeightedPoints& at = model.tables.trace;
  const int count = at.node_count;
  std::vector<double> stiffness(count * count);
  std::vector<double> load(count);
  for (int q = 0; q < at.size(); ++q) {
    Tensor along = tangents(at, q, side.nodes.data(), model.size.dim);
    if (model.size.dim == 2) along[1] = {0, 0, 1};
    along[2] = cross(along[0], along[1]);
    const double area = at.weights[q] * norm(along[2]);
    const Tensor to_surface = inverse(along);
    for (int n = 0; n < count; ++n) {
      load[n] += area * at.values[q * count + n];
      for (int l = 0; l < count; ++l) {
        stiffness[n * count + l] +=
            area * dot(to_surface * at.gradients[q * count + n], to_surface * at.gradients[q * count + l]);
      }
    }
  }
  check(MatSetValues(matrix, count, rows, count, rows, stiffness.data(), ADD_VALUES));
  check(VecSetValues(source, count, rows, load.data(), ADD_VALUES));
}

Owned<Vec> solve_poisson(const Model& model, const std::vector<const Side*>& sides, const SectionNodes& nodes) {
  const PetscInt neighbours = 10 * model.size.trace_nodes;
  Owned<Mat> matrix;
  Owned<Vec> source;
  Owned<Vec> profile;
  check(MatCreateAIJ(model.mesh.comm, nodes.owned, nodes.owned, PETSC_DETERMINE, PETSC_DETERMINE, neighbours, nullptr,
                     neighbours, nullptr, matrix.out()));
  check(MatSetOption(matrix, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  check(MatCreateVecs(matrix, profile.out(), source.out()));
  check(VecSetOption(source, VEC_IGNORE_NEGATIVE_INDICES, PETSC_TRUE));
  for (std::size_t i = 0; i < sides.size(); ++i) {
    add_side(model, *sides[i], &nodes.rows[i * model.size.trace_nodes], matrix, source);
  }
  assemble(matrix);
  check(VecAssemblyBegin(source));
  check(VecAssemblyEnd(source));

  Owned<KSP> solver;
  PC preconditioner = nullptr;
  check(KSPCreate(model.mesh.comm, solver.out()));
  check(KSPSetOptionsPrefix(solver, "profile_"));
  check(KSPSetOperators(solver, matrix, matrix));
  check(KSPSetType(solver, KSPCG));
  check(KSPGetPC(solver, &preconditioner));
  check(PCSetType(preconditioner, PCJACOBI));
  check(KSPSetTolerances(solver, 1e-13, 0, PETSC_DEFAULT, 100000));
  check(KSPSetErrorIfNotConverged(solver, PETSC_TRUE));
  check(KSPSolve(solver, source, profile));
  return profile;
}

}  // namespace

std::vector<double> developed_profile(const Model& model, const std::vector<const Side*>& sides) {
  const MPI_Comm comm = model.mesh.comm;
  const SectionNodes nodes = number_nodes(model, sides);
  std::vector<double> values(nodes.rows.size(), 1.0);
  if (!on_any_rank(comm, std::ranges::count(nodes.rows, -1) > 0) || !on_any_rank(comm, nodes.owned > 0)) return values;

  const Owned<Vec> profile = solve_poisson(model, sides, nodes);
  std::vector<PetscInt> wanted = nodes.rows;
  std::ranges::replace(wanted, -1, 0);
  Owned<IS> rows;
  Owned<Vec> here;
  Owned<VecScatter> fetch;
  const auto count = static_cast<PetscInt>(wanted.size());
  check(ISCreateGeneral(PETSC_COMM_SELF, count, wanted.data(), PETSC_USE_POINTER, rows.out()));
  check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, count, values.data(), here.out()));
  check(VecScatterCreate(profile, rows, here, nullptr, fetch.out()));
  check(VecScatterBegin(fetch, profile, here, INSERT_VALUES, SCATTER_FORWARD));
  check(VecScatterEnd(fetch, profile, here, INSERT_VALUES, SCATTER_FORWARD));
  for (PetscInt i = 0; i < count; ++i) values[i] *= nodes.rows[i] < 0 ? 0 : 1;
  return values;
}

}  // namespace piola
