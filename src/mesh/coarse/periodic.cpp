#include "piola/mesh/coarse/periodic.hpp"

#include <fmt/core.h>

#include <map>
#include <numeric>

#include "piola/mesh/cell_map.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

using Side = FacetTable::Side;
using VertexMap = std::map<PetscInt, PetscInt>;

Failure cannot_join(const CoarseMesh& mesh, const Point& where, const std::string& cause) {
  return input_error(fmt::format("{}: the periodic boundary at {} {}, or give -periodic off to treat it as any other.",
                                 mesh.name, position_text(mesh.shape.dim, where), cause));
}

Failure mismatch(const CoarseMesh& mesh, const Point& where) {
  return cannot_join(mesh, where,
                     "does not match its counterpart. Give both the same shape and regions and mesh again");
}

/// The sets of vertices that become one, each named by its least.
class VertexClasses {
 public:
  explicit VertexClasses(std::size_t count) : parent_(count), is_joined_(count) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }

  void join(PetscInt a, PetscInt b) {
    is_joined_[a] = is_joined_[b] = true;
    parent_[std::max(least(a), least(b))] = std::min(least(a), least(b));
  }
  [[nodiscard]] PetscInt least(PetscInt vertex) const {
    return parent_[vertex] == vertex ? vertex : least(parent_[vertex]);
  }
  [[nodiscard]] bool is_joined(PetscInt vertex) const { return is_joined_[vertex]; }

 private:
  std::vector<PetscInt> parent_;
  std::vector<bool> is_joined_;
};

/// Joins the vertices of the boundary facets that `partner` covers with their partners. Returns the number of facets.
std::size_t match_facets(const CoarseMesh& mesh, const CellMap& map, const FacetTable& facets,
                         const std::vector<Side>& boundary, const VertexMap& partner, const PeriodicLink& link,
                         VertexClasses& classes) {
  const int dim = mesh.shape.dim;
  std::size_t count = 0;
  for (const Side& side : boundary) {
    const auto vertices = std::span(side.vertices).first(dim);
    if (!std::ranges::all_of(vertices, [&](PetscInt vertex) { return partner.contains(vertex); })) continue;
    const Point where = map.vertex(mesh.cell_nodes(side.cell), side.facet == 0 ? 1 : 0);
    if (link.turns) {
      throw cannot_join(mesh, where,
                        "is a rotated or mirrored copy, and only translated ones can be joined. Mesh the whole ring");
    }
    Corners opposite = no_corners;
    for (int v = 0; v < dim; ++v) opposite[v] = partner.at(vertices[v]);
    const PetscInt other =
        std::ranges::min(std::span(opposite).first(dim)) < 0 ? -1 : facets.find(ascending(dim - 1, opposite));
    if (other < 0 || facets.sides(other).size() != 1 ||
        mesh.cells[facets.sides(other).front().cell].region != mesh.cells[side.cell].region) {
      throw mismatch(mesh, where);
    }
    for (int v = 0; v < dim; ++v) classes.join(vertices[v], opposite[v]);
    ++count;
  }
  return count;
}

/// Edges are known by their ends, so two that are no translates of each other must not get the same ones.
void check_edges_stay_apart(const CoarseMesh& mesh, const CellMap& map, const VertexClasses& classes) {
  std::map<std::pair<PetscInt, PetscInt>, Point> edges;
  for (const CoarseCell& cell : mesh.cells) {
    const CellNodes nodes = mesh.cell_nodes(cell.id);
    for (int a = 0; a <= mesh.shape.dim; ++a) {
      for (int b = 0; b <= mesh.shape.dim && classes.is_joined(cell.vertices[a]); ++b) {
        if (a == b) continue;
        const std::pair ends(classes.least(cell.vertices[a]), classes.least(cell.vertices[b]));
        const Point along = map.vertex(nodes, b) - map.vertex(nodes, a);
        const Point& known = edges.try_emplace(ends, along).first->second;
        if (ends.first != ends.second && norm(known - along) < 0.5 * norm(along)) continue;
        throw cannot_join(mesh, map.vertex(nodes, a),
                          "is too few cells from its counterpart. Mesh at least three cells between them");
      }
    }
  }
}

/// Puts the blocks of `width` numbers that a cell has for its nodes into another order.
void reorder(std::vector<double>& values, PetscInt cell, const std::vector<int>& before, std::size_t width) {
  if (values.empty()) return;
  const std::span own = std::span(values).subspan(cell * before.size() * width, before.size() * width);
  const std::vector<double> old(own.begin(), own.end());
  for (std::size_t node = 0; node < before.size(); ++node)
    std::copy_n(&old[before[node] * width], width, &own[node * width]);
}

/// Numbers the classes without gaps, and sorts each cell's vertices again.
void renumber(CoarseMesh& mesh, const Basis& basis, const VertexClasses& classes) {
  const int dim = mesh.shape.dim;
  std::vector<PetscInt> numbers(std::exchange(mesh.shape.counts[0], 0));
  for (PetscInt vertex = 0; vertex < std::ssize(numbers); ++vertex) {
    const PetscInt least = classes.least(vertex);
    numbers[vertex] = least == vertex ? static_cast<PetscInt>(mesh.shape.counts[0]++) : numbers[least];
  }
  for (CoarseCell& cell : mesh.cells) {
    for (int v = 0; v <= dim; ++v) cell.vertices[v] = numbers[cell.vertices[v]];
    const std::array<int, 4> order = ascending_order(dim, cell.vertices);
    if (std::ranges::is_sorted(order)) continue;
    cell.vertices = permuted(cell.vertices, order);
    cell.facets = permuted(cell.facets, order);
    const std::vector<int> before = nodes_before(basis, order);
    reorder(mesh.nodes, cell.id, before, dim);
    reorder(mesh.unmended_nodes, cell.id, before, dim);
    for (NamedData& data : mesh.data) {
      if (!data.is_cell_data) reorder(data.values, cell.id, before, 1);
    }
  }
}

/// The two sides must be translates of each other, with their cells on either side.
void check_joined_sides(const CoarseMesh& mesh, const CellMap& map, std::span<const Side> sides) {
  const std::array nodes{mesh.cell_nodes(sides[0].cell), mesh.cell_nodes(sides[1].cell)};
  const std::array on_facet{map.basis().facet_nodes(sides[0].facet), map.basis().facet_nodes(sides[1].facet)};
  const auto node = [&](int side, std::size_t i) { return map.node(nodes[side], on_facet[side][i]); };
  const auto lies_above = [&](int side) {
    return (map.centre_determinant(nodes[side]) > 0) == (sides[side].facet % 2 == 0);
  };
  bool matches = sides.size() == 2 && lies_above(0) != lies_above(1);
  for (std::size_t i = 1; i < on_facet[0].size(); ++i) {
    const double distance = norm((node(0, i) - node(0, 0)) - (node(1, i) - node(1, 0)));
    matches = matches && distance <= 1e-6 * map.diameter(nodes[0]) + 8 * mesh.coordinate_error;
  }
  if (!matches) throw mismatch(mesh, node(0, 0));
}

/// Numbers the facets again, and makes one of each pair that was on the boundary. Returns the set of their groups.
int merge_facets(CoarseMesh& mesh, const CellMap& map, const FacetTable& facets) {
  const auto facet_of = [&mesh](const Side& side) -> Facet& { return mesh.cells[side.cell].facets[side.facet]; };
  std::vector<int> groups;
  mesh.shape.counts[mesh.shape.dim - 1] = facets.size();
  for (PetscInt facet = 0; facet < facets.size(); ++facet) {
    const std::span<const Side> sides = facets.sides(facet);
    for (const Side& side : sides) mesh.cells[side.cell].facet_numbers[side.facet] = facet;
    if (sides.size() == 1 || (sides.size() == 2 && !facet_of(sides[0]).is_boundary())) continue;
    check_joined_sides(mesh, map, sides);
    Facet joined{.is_periodic = true,
                 .group_set = mesh.table.unite(facet_of(sides[0]).group_set, facet_of(sides[1]).group_set)};
    for (const Side& side : sides)
      ++(mesh.cells[side.cell].region == Region::fluid ? joined.fluid_sides : joined.solid_sides);
    facet_of(sides[0]) = facet_of(sides[1]) = joined;
    groups.insert(groups.end(), mesh.table.sets[joined.group_set].begin(), mesh.table.sets[joined.group_set].end());
  }
  return mesh.table.set_of(groups);
}

}  // namespace

void join_periodic_boundaries(const MeshFile& file, const std::vector<PetscInt>& vertex_of, CoarseMesh& mesh,
                              FacetTable& facets) {
  if (file.periodic_links.empty()) return;
  const CellMap map(mesh.shape.dim, mesh.shape.degree);
  std::vector<Side> boundary;
  for (PetscInt facet = 0; facet < facets.size(); ++facet) {
    if (facets.sides(facet).size() == 1) boundary.push_back(facets.sides(facet).front());
  }
  VertexClasses classes(mesh.shape.counts[0]);
  std::size_t pairs = 0;
  for (const PeriodicLink& link : file.periodic_links) {
    if (!link.is_complete) {
      throw input_error(
          fmt::format("{} marks a boundary as periodic, but does not pair all its nodes. Mesh it again in "
                      "Gmsh, or give -periodic off to treat it as any other.",
                      mesh.name));
    }
    VertexMap to_original;
    VertexMap to_copy;
    for (const auto& [copy, original] : link.points) {
      to_original[vertex_of[copy]] = vertex_of[original];
      to_copy[vertex_of[original]] = vertex_of[copy];
    }
    pairs += match_facets(mesh, map, facets, boundary, to_original, link, classes);
    match_facets(mesh, map, facets, boundary, to_copy, link, classes);
  }
  if (pairs == 0) return;
  check_edges_stay_apart(mesh, map, classes);
  renumber(mesh, map.basis(), classes);
  facets = mesh.facet_table();
  const int groups = merge_facets(mesh, map, facets);
  mesh.notices.push_back(fmt::format("{}: {} pairs of periodic facets are joined{}{}. -periodic off keeps them apart.",
                                     mesh.name, pairs, groups == 0 ? "" : ", in ", mesh.table.describe(groups)));
}

}  // namespace piola
