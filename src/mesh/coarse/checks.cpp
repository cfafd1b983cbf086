#include "piola/mesh/coarse/checks.hpp"

#include <fmt/core.h>

#include "piola/mesh/cell_map.hpp"
#include "piola/mesh/point_tree.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

using Side = FacetTable::Side;

constexpr const char* join_in_gmsh = "Join them in Gmsh with BooleanFragments or Coherence, and mesh again";

Failure inverted_cell(const CoarseMesh& mesh, const CellMap& map, CellNodes nodes) {
  return input_error(
      fmt::format("{}: the curved cell at {} is inverted. Mesh again with Mesh.HighOrderOptimize = 1, or with "
                  "smaller cells there.",
                  mesh.name, position_text(mesh.shape.dim, map.centre(nodes))));
}

double least_height(const CellMap& map, CellNodes nodes) { return map.diameter(nodes) / map.aspect_ratio(nodes); }

/// For a cell that failed a check: throws a more specific error if rounded coordinates in the file can explain it.
void blame_few_digits(const CoarseMesh& mesh, const CellMap& map, CellNodes nodes) {
  if (mesh.coordinate_error < 1e-11 * map.diameter(nodes)) return;
  if (!map.is_flat(nodes) && least_height(map, nodes) > 8 * mesh.coordinate_error) return;
  throw input_error(fmt::format(
      "{}: the cell at {} is flat or inverted, and the file's coordinates are rounded by up to {:.1g}, which "
      "is too much for so thin a cell. Export the mesh with all digits, or mesh that place again.",
      mesh.name, position_text(mesh.shape.dim, map.centre(nodes)), mesh.coordinate_error));
}

void check_cell_shapes(const CoarseMesh& mesh, const CellMap& map) {
  for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
    const CellNodes nodes = mesh.cell_nodes(cell);
    if (!map.is_flat(nodes) && map.least_jacobian(nodes) > 0) continue;
    blame_few_digits(mesh, map, nodes);
    if (map.is_flat(nodes)) {
      throw input_error(fmt::format("{}: the cell at {} is flat: it has no {}. Mesh that place again.", mesh.name,
                                    position_text(mesh.shape.dim, map.centre(nodes)),
                                    mesh.shape.dim == 2 ? "area" : "volume"));
    }
    throw inverted_cell(mesh, map, nodes);
  }
}

/// The image of a facet's centre, moved into the cell by `depth` times its height.
Point near_facet(const CoarseMesh& mesh, const CellMap& map, const Side& side, double depth) {
  Point xi{};
  for (int v = 1; v <= mesh.shape.dim; ++v) xi[v - 1] = v == side.facet ? depth : (1 - depth) / mesh.shape.dim;
  return map.at(mesh.cell_nodes(side.cell), xi);
}

/// Two cells that share a facet must lie on either side of it and give it one shape.
void check_shared_facets(const CoarseMesh& mesh, const CellMap& map, const FacetTable& facets) {
  std::array<std::vector<int>, 4> facet_nodes;
  for (int facet = 0; facet <= mesh.shape.dim; ++facet) facet_nodes[facet] = map.basis().facet_nodes(facet);
  const auto lies_above = [&](const Side& side) {
    return (map.centre_determinant(mesh.cell_nodes(side.cell)) > 0) == (side.facet % 2 == 0);
  };
  for (PetscInt facet = 0; facet < facets.size(); ++facet) {
    const std::span<const Side> sides = facets.sides(facet);
    if (sides.size() == 1) continue;
    const auto where = [&] { return position_text(mesh.shape.dim, near_facet(mesh, map, sides[0], 0)); };
    if (sides.size() > 2 || lies_above(sides[0]) == lies_above(sides[1])) {
      for (const Side& side : sides) blame_few_digits(mesh, map, mesh.cell_nodes(side.cell));
      throw input_error(
          fmt::format("{}: cells overlap at {}: two lie on the same side of one facet. If a surface or volume is "
                      "meshed over another, cut it out of that one; if the mesh is tangled, mesh it again.",
                      mesh.name, where()));
    }
    const CellNodes first = mesh.cell_nodes(sides[0].cell);
    const CellNodes second = mesh.cell_nodes(sides[1].cell);
    for (std::size_t i = 0; i < facet_nodes[0].size(); ++i) {
      const Point a = map.node(first, facet_nodes[sides[0].facet][i]);
      const Point b = map.node(second, facet_nodes[sides[1].facet][i]);
      if (a != b && norm(a - b) > 1e-9 * map.diameter(first) + 4 * mesh.coordinate_error) {
        throw input_error(fmt::format("{}: two cells curve their common facet at {} differently. {}.", mesh.name,
                                      where(), join_in_gmsh));
      }
    }
  }
}

/// A point just inside and one just outside each boundary facet: entries 2 i and 2 i + 1 belong to `sides[i]`.
struct BoundaryProbes {
  std::vector<Side> sides;
  std::vector<Point> positions;
};

BoundaryProbes boundary_probes(const CoarseMesh& mesh, const CellMap& map, const FacetTable& facets) {
  BoundaryProbes probes;
  for (PetscInt facet = 0; facet < facets.size(); ++facet) {
    if (facets.sides(facet).size() != 1) continue;
    probes.sides.push_back(facets.sides(facet).front());
    // Deep enough to cross the gap or the overlap that rounding can leave between two surfaces that touch.
    const double rounding = 4 * mesh.coordinate_error / least_height(map, mesh.cell_nodes(probes.sides.back().cell));
    const double depth = std::clamp(rounding, 1e-4, 0.1);
    probes.positions.push_back(near_facet(mesh, map, probes.sides.back(), depth));
    probes.positions.push_back(near_facet(mesh, map, probes.sides.back(), -depth));
  }
  return probes;
}

/// No other cell may lie just inside a boundary facet, nor one of the other region just outside.
void check_boundary(CoarseMesh& mesh, const CellMap& map, const FacetTable& facets) {
  const BoundaryProbes probes = boundary_probes(mesh, map, facets);
  const PointTree tree(probes.positions);
  std::vector<std::size_t> found;
  std::string slit;
  for (const CoarseCell& cell : mesh.cells) {
    const CellNodes nodes = mesh.cell_nodes(cell.id);
    tree.find_in_box(map.node_box(nodes).widened(map.bulge(nodes)), found);
    for (const std::size_t probe : found) {
      const Side& side = probes.sides[probe / 2];
      if (side.cell == cell.id || !map.contains(nodes, probes.positions[probe])) continue;
      const std::string where = position_text(mesh.shape.dim, near_facet(mesh, map, side, 0));
      const bool inside = probe % 2 == 0;
      const char* region = cell.region == Region::fluid ? "fluid" : "solid";
      if (mesh.cells[side.cell].region != cell.region) {
        throw input_error(fmt::format("{}: the fluid and the solid overlap, or touch without sharing nodes, at {}. {}.",
                                      mesh.name, where, join_in_gmsh));
      }
      if (inside) {
        throw input_error(
            fmt::format("{}: two parts of the {} overlap at {}. {}.", mesh.name, region, where, join_in_gmsh));
      }
      if (slit.empty()) {
        slit = fmt::format(
            "{}: two parts of the {} touch at {} without sharing nodes, so both have a boundary there. {}, "
            "unless this slit is meant.",
            mesh.name, region, where, join_in_gmsh);
      }
    }
  }
  if (!slit.empty()) mesh.notices.push_back(slit);
}

void check_regions_meet(CoarseMesh& mesh) {
  bool both_regions = false;
  for (const CoarseCell& cell : mesh.cells) {
    if (std::any_of(cell.facets.begin(), cell.facets.end(), [](const Facet& f) { return f.is_interface(); })) return;
    both_regions = both_regions || cell.region != mesh.cells.front().region;
  }
  if (!both_regions) return;
  mesh.notices.push_back(fmt::format(
      "{}: the fluid and the solid share no facet, so neither acts on the other. Close the gap between them in Gmsh.",
      mesh.name));
}

}  // namespace

void check_coarse_mesh(CoarseMesh& mesh, const FacetTable& facets) {
  const CellMap map(mesh.shape.dim, mesh.shape.degree);
  check_cell_shapes(mesh, map);
  check_shared_facets(mesh, map, facets);
  check_boundary(mesh, map, facets);
  check_regions_meet(mesh);
}

void check_final_cell(const CoarseMesh& mesh, const CellMap& map, CellNodes nodes, bool is_positive) {
  if (!map.is_flat(nodes) && (map.centre_determinant(nodes) > 0) == is_positive && map.least_jacobian(nodes) > 0)
    return;
  const int order = map.basis().degree();
  if (order >= mesh.shape.degree) throw inverted_cell(mesh, map, nodes);
  throw input_error(
      fmt::format("{}: the cell at {} is too strongly curved for -order {}: it inverts. Use a higher order, or "
                  "smaller cells there.",
                  mesh.name, position_text(mesh.shape.dim, map.centre(nodes)), order));
}

}  // namespace piola
