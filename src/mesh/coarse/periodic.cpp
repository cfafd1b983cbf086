#include "piola/mesh/coarse/periodic.hpp"

#include <fmt/core.h>

#include <map>
#include <numbers>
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
                         const std::vector<Side>& boundary, const VertexMap& partner, VertexClasses& classes) {
  const int dim = mesh.shape.dim;
  std::size_t count = 0;
  for (const Side& side : boundary) {
    const auto vertices = std::span(side.vertices).first(dim);
    if (!std::ranges::all_of(vertices, [&](PetscInt vertex) { return partner.contains(vertex); })) continue;
    const Point where = map.vertex(mesh.cell_nodes(side.cell), side.facet == 0 ? 1 : 0);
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

/// The map x -> A x + b from the original of a periodic boundary to its copy.
struct PeriodicMap {
  Tensor A;
  Point b{};
  Point farthest{};  ///< the point of the original that it moves most

  [[nodiscard]] Point operator()(const Point& x) const { return A * x + b; }
};

/// Allows for a file that gives its maps with six digits.
bool are_equal(const Tensor& A, const Tensor& B) { return contract(A - B, A - B) < 1e-10; }

/// b is fitted to the points, since Gmsh does not scale the map when it scales them.
PeriodicMap map_of(const MeshFile& file, double scale, const PeriodicLink& link) {
  PeriodicMap map{link.linear_map};
  double longest = -1;
  for (const auto& [copy, original] : link.points) {
    const Point from = scale * file.points[original];
    const Point to = scale * file.points[copy];
    map.b = map.b + (1.0 / static_cast<double>(link.points.size())) * (to - map.A * from);
    if (norm(to - from) > longest) map.farthest = from;
    longest = std::max(longest, norm(to - from));
  }
  return map;
}

/// The axis and angle of a map that is a rotation.
PeriodicRotation rotation_of(const PeriodicMap& map) {
  const Tensor& A = map.A;
  const Point sine = 0.5 * Point{A[2][1] - A[1][2], A[0][2] - A[2][0], A[1][0] - A[0][1]};  // times the axis
  const double cosine = (trace(A) - 1) / 2;
  // The symmetric part of A is cos I + (1 - cos) axis axis^T, which gives the axis also where the sine vanishes.
  const Tensor dyad = 0.5 * (A + transpose(A)) - cosine * identity_tensor;
  const Point along = cosine > 0 ? sine : std::ranges::max(dyad, {}, [](const Point& row) { return norm(row); });
  PeriodicRotation rotation{.axis = (std::copysign(1.0, dot(along, sine)) / norm(along)) * along,
                            .angle = std::atan2(norm(sine), cosine)};
  const double half = rotation.angle / 2;
  rotation.origin = 0.5 * (map.b + (1 / std::tan(half)) * cross(rotation.axis, map.b));
  const Point r = rotation.radial(map.farthest);
  rotation.bisector = (1 / norm(r)) * (std::cos(half) * r + std::sin(half) * cross(rotation.axis, r));
  return rotation;
}

/// The one rotation among the maps, if there is any. Throws for maps that do not make a sector.
std::optional<PeriodicRotation> find_rotation(const CoarseMesh& mesh, const std::vector<PeriodicMap>& maps) {
  const auto is_translation = [](const PeriodicMap& map) { return are_equal(map.A, identity_tensor); };
  for (const PeriodicMap& map : maps) {
    const bool keeps_plane = mesh.shape.dim == 3 || map.A[2][2] > 1 - 1e-5;
    if (are_equal(map.A * transpose(map.A), identity_tensor) && determinant(map.A) > 0 && keeps_plane) continue;
    throw cannot_join(
        mesh, map.farthest,
        "is a mirrored or stretched copy, and only translated and rotated ones can be joined. Mesh the whole body");
  }
  const auto first = std::ranges::find_if_not(maps, is_translation);
  if (first == maps.end()) return std::nullopt;
  const PeriodicRotation rotation = rotation_of(*first);
  const Tensor R = rotation.matrix();
  for (const PeriodicMap& map : maps) {
    const double tolerance = 1e-5 * norm(map(map.farthest) - map.farthest) + 8 * mesh.coordinate_error;
    if (is_translation(map)) {
      if (norm(cross(rotation.axis, map.b)) <= tolerance) continue;
      throw cannot_join(mesh, map.farthest,
                        "is translated across the axis about which another is rotated. Keep one of the two pairs");
    }
    if ((are_equal(map.A, R) || are_equal(map.A, transpose(R))) &&
        norm(map(rotation.origin) - rotation.origin) <= tolerance) {
      continue;
    }
    throw cannot_join(mesh, map.farthest,
                      &map == &*first ? "is both rotated and shifted along the axis. Mesh a whole turn of the helix"
                                      : "is rotated about another axis, or by another angle, than the first such "
                                        "boundary. Mesh one sector with one angle");
  }
  return rotation;
}

/// The distance from `a` to the nearest copy of the vector `b`: itself, or its rotation either way.
double distance_to_copies(const CoarseMesh& mesh, const Point& a, const Point& b) {
  if (!mesh.rotation) return norm(a - b);
  const Tensor R = mesh.rotation->matrix();
  return std::min({norm(a - b), norm(a - R * b), norm(R * a - b)});
}

/// The DMPlex knows an edge by its ends, so two edges that are no copies of each other must not get the same ones.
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
        const double tolerance = (mesh.rotation ? 0.01 : 0.5) * norm(along);
        if (ends.first != ends.second && distance_to_copies(mesh, known, along) < tolerance) continue;
        throw cannot_join(mesh, map.vertex(nodes, a),
                          mesh.rotation
                              ? "is too few cells from its counterpart. Mesh at least three cells between "
                                "them, also at the axis, by dividing the sector into three"
                              : "is too few cells from its counterpart. Mesh at least three cells between them");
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

/// The two sides must be copies of each other, with their cells on either side.
void check_joined_sides(const CoarseMesh& mesh, const CellMap& map, std::span<const Side> sides) {
  const std::array nodes{mesh.cell_nodes(sides[0].cell), mesh.cell_nodes(sides[1].cell)};
  const std::array on_facet{map.basis().facet_nodes(sides[0].facet), map.basis().facet_nodes(sides[1].facet)};
  const auto node = [&](int side, std::size_t i) { return map.node(nodes[side], on_facet[side][i]); };
  const auto lies_above = [&](int side) {
    return (map.centre_determinant(nodes[side]) > 0) == (sides[side].facet % 2 == 0);
  };
  bool matches = sides.size() == 2 && lies_above(0) != lies_above(1);
  for (std::size_t i = 1; i < on_facet[0].size(); ++i) {
    const double distance = distance_to_copies(mesh, node(0, i) - node(0, 0), node(1, i) - node(1, 0));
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

void join_periodic_boundaries(const MeshFile& file, double scale, const std::vector<PetscInt>& vertex_of,
                              CoarseMesh& mesh, FacetTable& facets) {
  if (file.periodic_links.empty()) return;
  const CellMap map(mesh.shape.dim, mesh.shape.degree);
  std::vector<Side> boundary;
  for (PetscInt facet = 0; facet < facets.size(); ++facet) {
    if (facets.sides(facet).size() == 1) boundary.push_back(facets.sides(facet).front());
  }
  VertexClasses classes(mesh.shape.counts[0]);
  std::size_t pairs = 0;
  std::vector<PeriodicMap> maps;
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
    const std::size_t matched = match_facets(mesh, map, facets, boundary, to_original, classes);
    if (matched > 0) maps.push_back(map_of(file, scale, link));
    pairs += matched;
    match_facets(mesh, map, facets, boundary, to_copy, classes);
  }
  if (pairs == 0) return;
  mesh.rotation = find_rotation(mesh, maps);
  check_edges_stay_apart(mesh, map, classes);
  renumber(mesh, map.basis(), classes);
  facets = mesh.facet_table();
  const int groups = merge_facets(mesh, map, facets);
  mesh.notices.push_back(fmt::format("{}: {} pairs of periodic facets are joined{}{}. -periodic off keeps them apart.",
                                     mesh.name, pairs, groups == 0 ? "" : ", in ", mesh.table.describe(groups)));
  if (!mesh.rotation) return;
  mesh.notices.push_back(fmt::format(
      "{} is a sector of {:.6g} degrees. Its loads and boundary values repeat, rotated, in the other sectors, and "
      "forces, torques and flow rates are those of this one.",
      mesh.name, mesh.rotation->angle * 180 / std::numbers::pi));
}

}  // namespace piola
