#include "piola/system/model.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/element/nodal.hpp"
#include "piola/mesh/cell_map.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"
#include "piola/physics/nodal_fields.hpp"
#include "piola/system/conditions/manufactured_case.hpp"
#include "piola/system/properties/fluid_regions.hpp"
#include "piola/system/properties/solid_properties.hpp"

namespace piola {
namespace {

const Case& checked(const Case& setup, const Mesh& mesh) {
  check_against_mesh(setup, mesh.dim, mesh.fluid_cell_count > 0, mesh.solid_cell_count > 0);
  return setup;
}

/// Collective. The material of each group set's solid cells. A region's own options override the general ones.
std::vector<const SolidSettings*> find_materials(const Model& model) {
  const Mesh& mesh = model.mesh;
  std::vector<double> cells(mesh.group_sets.size());
  for (const PetscInt cell : model.solid_cells) ++cells[mesh.cells[cell].group_set];
  reduce_in_place(mesh.comm, cells, MPI_SUM);

  std::vector<const SolidSettings*> materials(cells.size());
  for (const SolidSettings& solid : model.setup.solids) {
    const std::vector<bool> chosen = solid.group ? mesh.select_cells(*solid.group) : std::vector(cells.size(), true);
    bool matched = false;
    for (std::size_t set = 0; set < cells.size(); ++set) {
      if (cells[set] == 0 || !chosen[set]) continue;
      matched = true;
      if (materials[set] == nullptr) {
        materials[set] = &solid;
      } else if (solid.group && materials[set]->group) {
        throw input_error(fmt::format("{} and {} name groups that share cells. Give each cell one material.",
                                      materials[set]->group->option, solid.group->option));
      }
    }
    if (!matched && solid.group) {
      throw input_error(
          fmt::format("{}: no cell of that group is solid. Add it to -solid_regions.", solid.group->option));
    }
  }
  for (std::size_t set = 0; set < cells.size(); ++set) {
    if (cells[set] == 0 || materials[set] != nullptr) continue;
    throw input_error(
        fmt::format("The solid cells of {} have no material. Set -solid_density, -solid_young and "
                    "-solid_poisson, or that region's own.",
                    groups_text(mesh, {.group_set = static_cast<int>(set)})));
  }
  return materials;
}

std::vector<PetscInt> cells_in(const Mesh& mesh, Region region) {
  std::vector<PetscInt> cells;
  for (PetscInt cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    if (mesh.cells[cell].region == region) cells.push_back(cell);
  }
  return cells;
}

/// A side without its local indices, which exist only once the Layout does.
Side bare_side(const Model& model, PetscInt cell, int facet) {
  const int dim = model.size.dim;
  const Cell& whole = model.mesh.cells[cell];
  Side side{cell, facet, whole.region, model.boundaries.rule_of(model.mesh.facets[whole.facets[facet]]), 1, {}, {}, {}};
  for (const int node : model.tables.on_side[facet]) {
    side.nodes.insert(side.nodes.end(), model.nodes(cell) + node * dim, model.nodes(cell) + (node + 1) * dim);
  }
  const Tensor G = cell_jacobian(model.tables.sides[facet], 0, model.nodes(cell), dim);
  const Point outwards = transpose(inverse(G)) * model.tables.normals[facet];
  const Point area = area_vector(tangents(model.tables.trace, 0, side.nodes.data(), dim), dim);
  side.orientation = std::copysign(1.0, dot(outwards, area));
  return side;
}

std::vector<Side> bare_sides(const Model& model) {
  std::vector<Side> sides;
  for (PetscInt cell = 0; cell < std::ssize(model.mesh.cells); ++cell) {
    for (int facet = 0; facet < model.size.facets; ++facet) {
      const Facet& seen = model.mesh.facets[model.mesh.cells[cell].facets[facet]];
      if (model.boundaries.rule_of(seen) != nullptr) sides.push_back(bare_side(model, cell, facet));
    }
  }
  return sides;
}

}  // namespace

Model::Model(const Case& description, const Mesh& grid)
    : setup(checked(description, grid)),
      mesh(grid),
      size(mesh.dim, mesh.order),
      tables(mesh.dim, mesh.order),
      trace_nodes(node_points(mesh.dim - 1, mesh.order)),
      exact(manufactured_solution(setup, mesh.dim)),
      boundaries(setup, mesh, exact),
      moving(has_fluid() && (boundaries.has_interface() || boundaries.has_moving_wall())),
      fluid_cells(cells_in(mesh, Region::fluid)),
      solid_cells(cells_in(mesh, Region::solid)),
      sides(bare_sides(*this)),
      chambers(find_chambers(*this, chamber_of)),
      lumped(list_lumped(*this)),
      layout(mesh, setup.traces, moving, static_cast<int>(lumped.size())) {
  for (Side& side : sides) side = side_of(side.cell, side.facet);
  for (Chamber& chamber : chambers) {
    if (chamber.cell >= 0) chamber.pressures = layout.on_facet(chamber.cell, 0, Layout::pressure);
    keeps_volume = keeps_volume || !chamber.volume.empty();
  }
  fluids = fluids_by_group_set(*this);
  materials = find_materials(*this);
  solid_properties = SolidProperties::evaluate(*this);
  const auto is_slip_wall = [this](PetscInt f) {
    return mesh.facets[f].fluid_sides > 0 && boundaries.is_slip(mesh.facets[f]);
  };
  if (const std::optional<Point> place = find_faceted_wall(mesh, is_slip_wall)) {
    warn(mesh.comm,
         fmt::format("-bc_slip: near {} flat facets stand for a curved wall, and their corners will drag the "
                     "fluid. Use curved cells at -order 2 or more; piola-mesh --curve makes them.",
                     position_text(mesh.dim, *place)));
  }
}

Side Model::side_of(PetscInt cell, int facet) const {
  Side side = bare_side(*this, cell, facet);
  side.velocity = layout.on_facet(cell, facet, Layout::velocity);
  if (side.region == Region::solid) {
    side.displacement = layout.on_facet(cell, facet, Layout::displacement);
    return side;
  }
  for (int a = 0; a < size.trace_vector; ++a) {
    side.displacement.push_back(
        layout.closure(cell)[size.mesh + tables.on_side[facet][a / size.dim] * size.dim + a % size.dim]);
  }
  return side;
}

PetscInt Model::lumped_index(const std::string& name) const {
  const auto found = std::ranges::find(lumped, name, &LumpedUnknown::name);
  return found == lumped.end() ? -1 : layout.lumped(static_cast<int>(found - lumped.begin()));
}

double Model::normal_error(const Side& side) const {
  const Tensor along = tangents(tables.trace, 0, side.nodes.data(), size.dim);
  const double longest = size.dim == 2 ? 1 : std::max({norm(along[0]), norm(along[1]), norm(along[0] - along[1])});
  const double least_height = norm(area_vector(along, size.dim)) / longest;
  // A polynomial's derivative amplifies the errors of its nodes by about the square of its degree.
  return std::max(1e-5, 8 * size.order * size.order * mesh.coordinate_error / least_height);
}

const FluidSettings& Model::fluid() const {
  static const FluidSettings none;
  return setup.fluid ? *setup.fluid : none;
}

double Model::cell_size(PetscInt cell) const {
  return std::pow(std::abs(determinant(cell_jacobian(tables.cell, 0, nodes(cell), size.dim))), 1.0 / size.dim);
}

Point Model::centre(PetscInt cell) const {
  Point sum{};
  for (const int corner : tables.corners) sum = sum + load_point(nodes(cell) + corner * size.dim, size.dim);
  return (1.0 / size.facets) * sum;
}

std::vector<Point> Model::nodal_normals(const Side& side, const double* positions) const {
  std::vector<Point> normals(size.trace_nodes);
  for (int n = 0; n < size.trace_nodes; ++n) {
    const Point area = area_vector(tangents(trace_nodes, n, positions, size.dim), size.dim);
    normals[n] = (side.orientation / norm(area)) * area;
  }
  return normals;
}

std::vector<double> Model::moved_nodes(const Side& side, std::span<const double> values) {
  std::vector<double> moved = side.nodes;
  for (std::size_t a = 0; a < moved.size(); ++a) moved[a] += values[side.displacement[a]];
  return moved;
}

}  // namespace piola
