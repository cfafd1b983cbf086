#include "piola/solver/spaces/space.hpp"

#include <numeric>

#include "piola/petsc/arrays.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/system/numbering/points.hpp"

namespace piola {
namespace {

std::vector<Dof> trace_dofs(const Equations& equations) {
  const Model& model = equations.model();
  const Layout& layout = model.layout;
  const int dim = model.size.dim;
  const Basis basis(dim, model.size.order);
  const NodePlaces places(model.mesh);
  std::vector<Dof> dofs(layout.trace_count());
  const bool continuous = model.setup.traces == Traces::continuous;
  // A point's owner may know it from a cell of the other region alone, so every cell describes every field.
  const auto describe = [&](PetscInt cell, int node, PetscInt point, Layout::Field field, int offset) {
    const PetscInt first = layout.first(point, field);
    const int components = field == Layout::pressure ? 1 : dim;
    for (int i = 0; i < components && 0 <= first && first < layout.trace_count(); ++i) {
      Dof& dof = dofs[first + offset * components + i];
      dof.component = i;
      dof.position = load_point(model.nodes(cell) + node * dim, dim);
      dof.point = point;
      dof.wetted = field == Layout::pressure && model.mesh.facets[point - model.mesh.first_facet].is_interface();
      dof.cell = cell;
      std::ranges::copy(basis.index(node), dof.lattice.begin());
    }
  };
  for (PetscInt cell = 0; cell < std::ssize(model.mesh.cells); ++cell) {
    for (int f = 0; f < model.size.facets; ++f) {
      const PetscInt facet = model.mesh.first_facet + model.mesh.cells[cell].facets[f];
      for (int n = 0; n < model.size.trace_nodes; ++n) {
        const int node = model.tables.on_side[f][n];
        describe(cell, node, continuous ? places.point(cell, node) : facet, Layout::velocity,
                 continuous ? places.offset(node) : n);
        describe(cell, node, facet, Layout::pressure, n);
      }
    }
    for (int n = 0; n < model.size.nodes; ++n) {
      describe(cell, n, places.point(cell, n), Layout::mesh_motion, places.offset(n));
    }
  }
  for (PetscInt i = 0; i < layout.trace_count(); ++i) {
    dofs[i].kind = layout.kind(i);
    dofs[i].free = !equations.constraints().is_fixed(i);
  }
  return dofs;
}

}  // namespace

Space::Space(const Equations& equations) : Space(equations, trace_dofs(equations), 0) {}

Space::Space(const Equations& equations, std::vector<Dof> dofs, int level)
    : equations_(&equations),
      dofs_(std::make_shared<const std::vector<Dof>>(std::move(dofs))),
      members_(dofs_->size()),
      level_(level) {
  std::iota(members_.begin(), members_.end(), 0);
  survey();
}

Space::Space(const Space& parent, Kinds kinds)
    : equations_(parent.equations_), dofs_(parent.dofs_), level_(parent.level_) {
  for (PetscInt row = 0; row < parent.size(); ++row) {
    if (is_of(parent[row], kinds)) members_.push_back(parent.members_[row]);
  }
  survey();
}

void Space::survey() {
  std::array<Kinds, 2> found{};
  for (PetscInt row = 0; row < size(); ++row) {
    const Dof& dof = (*this)[row];
    found = {found[0] | bit_of(dof.kind), found[1] | (dof.free ? bit_of(dof.kind) : 0)};
  }
  check(MPI_Allreduce(MPI_IN_PLACE, found.data(), 2, MPI_UNSIGNED, MPI_BOR, comm()));
  kinds_ = found[0];
  free_kinds_ = found[1];
  start_ = static_cast<PetscInt>(count_before(comm(), size()));
}

std::vector<PetscInt> Space::row_numbers(Kinds kinds) const {
  std::vector<PetscInt> rows;
  for (PetscInt row = 0; row < size(); ++row) {
    if (is_of((*this)[row], kinds)) rows.push_back(start_ + row);
  }
  return rows;
}

Owned<IS> Space::rows_of(Kinds kinds, int block_size) const {
  const std::vector<PetscInt> rows = row_numbers(kinds);
  Owned<IS> set;
  check(ISCreateGeneral(comm(), std::ssize(rows), rows.data(), PETSC_COPY_VALUES, set.out()));
  check(ISSetBlockSize(set, block_size));
  return set;
}

std::vector<PetscInt> Space::rows_in_layout() const {
  const Layout& layout = equations_->model().layout;
  std::vector<double> rows(layout.local_count(), -1);
  for (PetscInt row = 0; row < size(); ++row) rows[members_[row]] = static_cast<double>(start_ + row);
  layout.update_ghosts(rows);
  return {rows.begin(), rows.end()};
}

int Space::block_size() const {
  const bool vectors = level_ < 2 && kinds_ != 0 && (kinds_ & ~(velocity_kinds | bit_of(Unknown::mesh))) == 0;
  return vectors ? equations_->model().size.dim : 1;
}

Owned<MatNullSpace> Space::rigid_motions() const {
  Owned<Vec> positions;
  check(VecCreateMPI(comm(), size(), PETSC_DETERMINE, positions.out()));
  check(VecSetBlockSize(positions, block_size()));
  {
    const WriteEntries x(positions);
    for (PetscInt row = 0; row < size(); ++row) x[row] = (*this)[row].position[(*this)[row].component];
  }
  Owned<MatNullSpace> motions;
  check(MatNullSpaceCreateRigidBody(positions, motions.out()));
  return motions;
}

}  // namespace piola
