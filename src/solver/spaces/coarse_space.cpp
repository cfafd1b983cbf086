#include "piola/solver/spaces/coarse_space.hpp"

#include "piola/petsc/check.hpp"
#include "piola/petsc/matrices.hpp"
#include "piola/system/numbering/points.hpp"

namespace piola {
namespace {

/// The fields of a vertex, given the kinds of trace around it. It counts as solid if any of those is.
std::vector<Unknown> fields_at(Kinds kinds) {
  std::vector<Unknown> fields;
  for (const Unknown kind : {Unknown::solid_trace, Unknown::fluid_trace, Unknown::pressure_trace, Unknown::mesh}) {
    if ((kinds & bit_of(kind)) != 0 && (kind != Unknown::fluid_trace || fields.empty())) fields.push_back(kind);
  }
  return fields;
}

int width_of(Unknown field, int dim) { return field == Unknown::pressure_trace ? 1 : dim; }

bool same_field(Unknown a, Unknown b) { return a == b || ((bit_of(a) | bit_of(b)) & ~velocity_kinds) == 0; }

bool on_vertices(const Dof& dof) { return dof.free && dof.kind != Unknown::lumped; }

PointNumbers kinds_at_vertices(const Space& traces) {
  const Mesh& mesh = traces.equations().model().mesh;
  PointNumbers kinds = numbers_on_points(mesh);
  for (PetscInt row = 0; row < traces.size(); ++row) {
    const Dof& dof = traces[row];
    for (int v = 0; v <= mesh.dim && on_vertices(dof); ++v) {
      if (dof.lattice[v] > 0) kinds[mesh.cells[dof.cell].vertices[v]] |= static_cast<PetscInt>(bit_of(dof.kind));
    }
  }
  combine_on_points(mesh, kinds, MPI_BOR);
  return kinds;
}

/// The vertices of the DMPlex point that holds a trace, in the cell that describes it.
CornerSet corners_holding(const Mesh& mesh, const Dof& dof) {
  CornerSet corners = 0;
  for (int v = 0; v <= mesh.dim; ++v) {
    if (dof.point == mesh.first_facet + mesh.cells[dof.cell].facets[v]) return corners_of_facet(mesh.dim, v);
    corners |= dof.lattice[v] > 0 ? 1U << v : 0U;
  }
  return corners;
}

/// What a trace takes of each component at vertex v of its cell. That is its own component, unless the cell sees just
/// one of the two as an image across the seam of a periodic sector.
Point component_weights(const Mesh& mesh, const Dof& dof, int v) {
  const SeamPoints& seam = mesh.cells[dof.cell].seam;
  const bool vertex_is_image = seam.is_image(1U << v);
  if (seam.images == 0 || dof.kind == Unknown::pressure_trace ||
      vertex_is_image == seam.is_image(corners_holding(mesh, dof))) {
    return identity_tensor[dof.component];
  }
  const Tensor R = mesh.rotation->matrix();
  return (vertex_is_image ? R : transpose(R))[dof.component];
}

std::vector<Dof> vertex_dofs(const Model& model, const PointNumbers& kinds, const PointNumbering& numbering) {
  const int dim = model.size.dim;
  std::vector<Dof> dofs(numbering.owned, {.kind = Unknown::lumped});
  for (PetscInt cell = 0; cell < std::ssize(model.mesh.cells); ++cell) {
    for (int v = 0; v <= dim; ++v) {
      const PetscInt vertex = model.mesh.cells[cell].vertices[v];
      PetscInt row = numbering.first[vertex] - numbering.start;
      if (row < 0 || row >= numbering.owned) continue;
      Point position = load_point(model.nodes(cell) + model.tables.corners[v] * dim, dim);
      if (model.mesh.cells[cell].seam.is_image(1U << v)) {
        const PeriodicRotation& rotation = *model.mesh.rotation;
        position = rotation.origin + transpose(rotation.matrix()) * (position - rotation.origin);
      }
      for (const Unknown field : fields_at(kinds[vertex])) {
        for (int i = 0; i < width_of(field, dim); ++i)
          dofs[row++] = {field, static_cast<std::uint8_t>(i), true, position, vertex};
      }
    }
  }
  return dofs;
}

}  // namespace

Coarsening vertex_space(const Space& traces) {
  const Model& model = traces.equations().model();
  const Units& units = traces.equations().units();
  const int dim = model.size.dim;
  const PointNumbers kinds = kinds_at_vertices(traces);
  PointNumbers counts(kinds.size());
  for (std::size_t point = 0; point < kinds.size(); ++point) {
    for (const Unknown field : fields_at(kinds[point])) counts[point] += width_of(field, dim);
  }
  PetscInt lumped = 0;
  for (PetscInt row = 0; row < traces.size(); ++row) lumped += traces[row].free && !on_vertices(traces[row]) ? 1 : 0;
  const PointNumbering numbering(model.mesh, counts, lumped);
  Coarsening coarse{Space(traces.equations(), vertex_dofs(model, kinds, numbering), 1), {}};

  check(MatCreate(traces.comm(), coarse.interpolation.out()));
  const Mat P = coarse.interpolation;
  check(MatSetSizes(P, traces.size(), numbering.owned, PETSC_DETERMINE, PETSC_DETERMINE));
  check(MatSetBlockSizes(P, traces.block_size(), coarse.space.block_size()));
  check(MatSetType(P, MATAIJ));
  const PetscInt row_length = (dim + 1) * (model.mesh.rotation ? dim : 1);
  check(MatSeqAIJSetPreallocation(P, row_length, nullptr));
  check(MatMPIAIJSetPreallocation(P, row_length, nullptr, row_length, nullptr));
  PetscInt next_lumped = numbering.start + numbering.owned - lumped;
  for (PetscInt row = 0; row < traces.size(); ++row) {
    const Dof& dof = traces[row];
    if (dof.free && dof.kind == Unknown::lumped)
      check(MatSetValue(P, traces.start() + row, next_lumped++, 1, INSERT_VALUES));
    for (int v = 0; v <= dim && on_vertices(dof); ++v) {
      if (dof.lattice[v] == 0) continue;
      const PetscInt vertex = model.mesh.cells[dof.cell].vertices[v];
      PetscInt column = numbering.first[vertex];
      const Point components = component_weights(model.mesh, dof, v);
      for (const Unknown field : fields_at(kinds[vertex])) {
        const double weight = dof.lattice[v] * units.of(field) / (model.size.order * units.of(dof.kind));
        for (int i = 0; i < width_of(field, dim) && same_field(field, dof.kind); ++i) {
          if (components[i] == 0) continue;
          check(MatSetValue(P, traces.start() + row, column + i, components[i] * weight, INSERT_VALUES));
        }
        column += width_of(field, dim);
      }
    }
  }
  assemble(P);
  return coarse;
}

}  // namespace piola
