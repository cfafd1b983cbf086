#include "piola/system/model.hpp"

#include <fmt/core.h>

#include "piola/element/nodal.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"
#include "piola/system/manufactured_case.hpp"

namespace piola {
namespace {

const Case& checked(const Case& setup, const Mesh& mesh) {
  check_against_mesh(setup, mesh.dim, mesh.fluid_cell_count > 0, mesh.solid_cell_count > 0);
  return setup;
}

std::vector<Point> lattice(int dim, int order) {
  const Basis basis(dim, order);
  std::vector<Point> points(basis.size());
  for (int node = 0; node < basis.size(); ++node) points[node] = basis.position(node);
  return points;
}

/// Collective.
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

std::vector<LumpedUnknown> list_lumped(const Model& model) {
  std::vector<LumpedUnknown> lumped;
  const std::vector<std::string> names = outlet_names(model.setup.conditions);
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::vector<double>& numbers = model.boundaries.outlets()[i]->numbers;
    lumped.push_back({names[i] + ".pressure", numbers[3]});
    lumped.push_back({names[i] + ".capacitor", numbers[3], numbers[1] > 0});
  }
  if (model.keeps_volume) lumped.push_back({"volume"});
  return lumped;
}

Side make_side(const Model& model, PetscInt cell, int facet, const Rule& rule) {
  const CellSizes& size = model.size;
  const std::span<const PetscInt> closure = model.layout.closure(cell);
  Side side{cell, facet, model.mesh.cells[cell].region, &rule, 1, {}, {}, {}};
  const bool fluid = side.region == Region::fluid;
  for (int a = 0; a < size.trace_vector; ++a) {
    const int in_cell = model.tables.on_side[facet][a / size.dim] * size.dim + a % size.dim;
    const int on_trace = (fluid ? size.velocity_traces : size.cell_vector) + facet * size.trace_vector + a;
    side.nodes.push_back(model.nodes(cell)[in_cell]);
    side.velocity.push_back(closure[on_trace]);
    side.displacement.push_back(closure[fluid ? size.mesh + in_cell : size.solid + on_trace]);
  }
  const Tensor G = cell_jacobian(model.tables.sides[facet], 0, model.nodes(cell), size.dim);
  const Point outwards = transpose(inverse(G)) * model.tables.normals[facet];
  const Point area = area_vector(tangents(model.tables.trace, 0, side.nodes.data(), size.dim), size.dim);
  side.orientation = std::copysign(1.0, dot(outwards, area));
  return side;
}

}  // namespace

Model::Model(const Case& description, const Mesh& grid)
    : setup(checked(description, grid)),
      mesh(grid),
      size(mesh.dim, mesh.order),
      tables(mesh.dim, mesh.order),
      trace_nodes(mesh.dim - 1, mesh.order, lattice(mesh.dim - 1, mesh.order)),
      exact(manufactured_solution(setup, mesh.dim)),
      boundaries(setup, mesh),
      moving(has_fluid() && (boundaries.has_interface() || boundaries.has_moving_wall() || exact)),
      keeps_volume(setup.time.steady && boundaries.has_interface() && !boundaries.has_open_facet()),
      lumped(list_lumped(*this)),
      layout(mesh, setup.traces, moving, static_cast<int>(lumped.size())) {
  for (PetscInt cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    (mesh.cells[cell].region == Region::fluid ? fluid_cells : solid_cells).push_back(cell);
    for (int facet = 0; facet < size.facets; ++facet) {
      const int rule = boundaries.rule_of(mesh.facets[mesh.cells[cell].facets[facet]]);
      if (rule >= 0) sides.push_back(make_side(*this, cell, facet, boundaries.rules()[rule]));
    }
  }
  materials = find_materials(*this);
  chambers = find_chambers(*this);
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

VectorData data_of(const VectorFormula& formula) {
  return formula.is_zero() ? VectorData{} : VectorData{formula, formula.varies_in_space()};
}

VectorData data_of(const Formula& formula) {
  return {[formula](const Point& x, double t) { return Point{formula(x, t), 0, 0}; }, formula.varies_in_space()};
}

}  // namespace piola
