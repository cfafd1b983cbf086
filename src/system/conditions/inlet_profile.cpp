#include "piola/system/conditions/inlet_profile.hpp"

#include <petscksp.h>

#include <algorithm>
#include <cassert>

#include "piola/element/nodal.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/matrices.hpp"
#include "piola/system/numbering/points.hpp"

namespace piola {
namespace {

/// Adds a side's share of (mass w, z) + (grad w, grad z) = (source, z), with the gradient along the surface.
void add_side(const Model& model, const Side& side, const PetscInt* rows, double mass, const double* source, Mat matrix,
              Vec loads) {
  const WeightedPoints& at = model.tables.trace;
  const int count = at.node_count;
  std::vector<double> block(count * count);
  std::vector<double> load(count);
  for (int q = 0; q < at.size(); ++q) {
    Tensor along = tangents(at, q, side.nodes.data(), model.size.dim);
    if (model.size.dim == 2) along[1] = {0, 0, 1};
    along[2] = cross(along[0], along[1]);
    const double area = at.weights[q] * norm(along[2]);
    const Tensor to_surface = inverse(along);
    for (int n = 0; n < count; ++n) {
      for (int l = 0; l < count; ++l) {
        const double product = at.values[q * count + n] * at.values[q * count + l];
        load[n] += area * product * source[l];
        block[n * count + l] += area * (mass * product + dot(to_surface * at.gradients[q * count + n],
                                                             to_surface * at.gradients[q * count + l]));
      }
    }
  }
  check(MatSetValues(matrix, count, rows, count, rows, block.data(), ADD_VALUES));
  check(VecSetValues(loads, count, rows, load.data(), ADD_VALUES));
}

}  // namespace

InletSection::InletSection(const Model& model, const Condition& inlet) : model_(model) {
  const NodePlaces places(model.mesh);
  PointNumbers counts = numbers_on_points(model.mesh);
  PointNumbers on_wall = counts;
  for (const Side& side : model.sides) {
    if (side.region != Region::fluid) continue;
    const bool inside = side.rule->inlet == &inlet;
    if (inside) sides_.push_back(&side);
    for (const int node : model.tables.on_side[side.facet]) {
      const PetscInt point = places.point(side.cell, node);
      if (inside) counts[point] = places.count(node);
      if (!inside && !side.rule->slip) on_wall[point] = 1;
    }
  }
  combine_on_points(model.mesh, counts, MPI_MAX);
  combine_on_points(model.mesh, on_wall, MPI_MAX);
  for (std::size_t point = 0; point < counts.size(); ++point) counts[point] *= 1 - on_wall[point];

  const PointNumbering numbering(model.mesh, counts);
  owned_ = numbering.owned;
  for (const Side* side : sides_) {
    for (const int node : model.tables.on_side[side->facet]) {
      const PetscInt first = numbering.first[places.point(side->cell, node)];
      numbers_.push_back(first < 0 ? -1 : first + places.offset(node));
    }
  }
  has_profile_ =
      on_any_rank(model.mesh.comm, std::ranges::count(numbers_, -1) > 0) && on_any_rank(model.mesh.comm, owned_ > 0);
}

std::vector<double> InletSection::solve(double mass, std::span<const double> source) const {
  assert(has_profile_ && source.size() == numbers_.size());
  const Model& model = model_;
  const PetscInt neighbours = 10 * model.size.trace_nodes;
  Owned<Mat> matrix;
  Owned<Vec> loads;
  Owned<Vec> profile;
  check(MatCreateAIJ(model.mesh.comm, owned_, owned_, PETSC_DETERMINE, PETSC_DETERMINE, neighbours, nullptr, neighbours,
                     nullptr, matrix.out()));
  check(MatSetOption(matrix, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  check(MatCreateVecs(matrix, profile.out(), loads.out()));
  check(VecSetOption(loads, VEC_IGNORE_NEGATIVE_INDICES, PETSC_TRUE));
  for (std::size_t i = 0; i < sides_.size(); ++i) {
    const std::size_t first = i * model.size.trace_nodes;
    add_side(model, *sides_[i], &numbers_[first], mass, &source[first], matrix, loads);
  }
  assemble(matrix);
  check(VecAssemblyBegin(loads));
  check(VecAssemblyEnd(loads));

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
  check(KSPSolve(solver, loads, profile));

  std::vector<double> values(numbers_.size());
  std::vector<PetscInt> wanted = numbers_;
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
  for (PetscInt i = 0; i < count; ++i) values[i] *= numbers_[i] < 0 ? 0 : 1;
  return values;
}

}  // namespace piola
