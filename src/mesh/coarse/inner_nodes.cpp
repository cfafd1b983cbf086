#include "piola/mesh/coarse/inner_nodes.hpp"

#include <algorithm>
#include <numeric>

#include "piola/element/dense.hpp"
#include "piola/mesh/cell_map.hpp"

namespace piola {
namespace {

/// Relative to a simplex's size, a distance that is only round-off in a file.
constexpr double negligible = 1e-9;

/// The hierarchical mode that belongs to a node: the product of the barycentric coordinates of the node's vertex, edge
/// or face, times powers of their differences. Its degree is no higher in the simplex than on that edge or face.
double mode(const Basis& basis, int node, int at_node) {
  const LatticeIndex& powers = basis.index(node);
  const LatticeIndex& at = basis.index(at_node);
  const double degree = basis.degree();
  double value = 1;
  int first = -1;
  for (int v = 0; v <= basis.dim(); ++v) {
    if (powers[v] == 0) continue;
    if (first < 0) first = v;
    value *= at[v] / degree * (v == first ? 1 : std::pow((at[v] - at[first]) / degree, powers[v] - 1));
  }
  return value;
}

/// Extends the map from a simplex's boundary (its rim) to its interior nodes, with all bubble modes set to zero.
class Extension {
 public:
  Extension(int dim, int degree) : basis_(dim, degree) {
    for (int node = 0; node < basis_.size(); ++node) {
      const LatticeIndex& index = basis_.index(node);
      (std::count(index.begin(), index.begin() + dim + 1, 0) > 0 ? rim_ : inner_).push_back(node);
    }
    const int count = static_cast<int>(rim_.size());
    const int inner_count = static_cast<int>(inner_.size());
    if (inner_count == 0) return;
    std::vector<double> on_rim = modes_at(rim_);
    const std::vector<double> inside = modes_at(inner_);
    weights_.resize(inside.size());
    invert({on_rim.data(), count, count});
    add_product(1, {inside.data(), inner_count, count}, {on_rim.data(), count, count},
                {weights_.data(), inner_count, count});
  }

  /// `places` are the simplex's nodes among the cell's. Both cells of a facet get the same result to the last bit.
  void apply(const CellMap& map, const std::vector<int>& places, std::span<double> nodes) const {
    const int dim = map.basis().dim();
    const Point origin = map.node(nodes, places.front());
    const double size = norm(map.node(nodes, places.back()) - origin);
    const double* weight = weights_.data();
    for (const int node : inner_) {
      Point position = origin;
      for (const int source : rim_) position = position + *weight++ * (map.node(nodes, places[source]) - origin);
      if (norm(position - map.node(nodes, places[node])) < negligible * size) continue;
      std::copy_n(position.begin(), dim, &nodes[static_cast<std::size_t>(places[node]) * dim]);
    }
  }

 private:
  [[nodiscard]] std::vector<double> modes_at(const std::vector<int>& nodes) const {
    std::vector<double> values;
    for (const int at : nodes) {
      for (const int node : rim_) values.push_back(mode(basis_, node, at));
    }
    return values;
  }

  Basis basis_;
  std::vector<int> rim_, inner_;
  std::vector<double> weights_;
};

bool lies_in_a_plane(const CellMap& map, CellNodes nodes, int facet) {
  const Corners corners = facet_corners({0, 1, 2, 3}, facet);
  const Point origin = map.vertex(nodes, static_cast<int>(corners[0]));
  const Point along = map.vertex(nodes, static_cast<int>(corners[1])) - origin;
  const Point normal = cross(along, map.vertex(nodes, static_cast<int>(corners[2])) - origin);
  return std::ranges::all_of(map.basis().facet_nodes(facet), [&](int node) {
    return std::abs(dot(map.node(nodes, node) - origin, normal)) <= negligible * norm(along) * norm(normal);
  });
}

/// The faces of tetrahedra whose interior nodes may move: those on no curved surface of the geometry.
std::vector<bool> free_faces(const CoarseMesh& mesh, const FacetTable& facets, const CellMap& map) {
  std::vector<bool> free(facets.size());
  for (PetscInt facet = 0; mesh.shape.dim == 3 && facet < facets.size(); ++facet) {
    const std::span<const FacetTable::Side> sides = facets.sides(facet);
    const CoarseCell& cell = mesh.cells[sides.front().cell];
    const bool inside = sides.size() == 2 && cell.group_set == mesh.cells[sides.back().cell].group_set &&
                        cell.facets[sides.front().facet].group_set == 0;
    free[facet] = inside || lies_in_a_plane(map, mesh.cell_nodes(sides.front().cell), sides.front().facet);
  }
  return free;
}

bool is_as_sound(const CellMap& map, CellNodes moved, CellNodes given) {
  if (std::ranges::equal(moved, given)) return true;
  return map.centre_determinant(moved) / map.centre_determinant(given) > 0.5 &&
         map.least_jacobian(moved) > 0.5 * map.least_jacobian(given);
}

}  // namespace

void place_inner_nodes(CoarseMesh& mesh, const FacetTable& facets) {
  const int dim = mesh.shape.dim;
  if (mesh.shape.degree < 3) return;
  const CellMap map(dim, mesh.shape.degree);
  const Extension into_face(2, mesh.shape.degree);
  const Extension into_cell(dim, mesh.shape.degree);
  std::vector<int> all_nodes(map.basis().size());
  std::iota(all_nodes.begin(), all_nodes.end(), 0);

  std::vector<bool> free = free_faces(mesh, facets, map);
  std::vector<bool> kept(mesh.cells.size());
  std::vector<double> moved;
  // A cell that keeps its nodes fixes those of its faces too, so its neighbours need another pass.
  for (bool settled = false; !settled;) {
    settled = true;
    moved = mesh.nodes;
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
      if (kept[cell]) continue;
      const std::span<double> nodes(&moved[cell * map.stride()], map.stride());
      const auto& numbers = mesh.cells[cell].facet_numbers;
      for (int f = 0; f <= dim; ++f) {
        if (free[numbers[f]]) into_face.apply(map, map.basis().facet_nodes(f), nodes);
      }
      into_cell.apply(map, all_nodes, nodes);
      if (is_as_sound(map, nodes, mesh.cell_nodes(cell))) continue;
      kept[cell] = true;
      settled = false;
      for (int f = 0; f <= dim; ++f) free[numbers[f]] = false;
    }
  }
  if (mesh.unmended_nodes.empty()) mesh.unmended_nodes = std::move(mesh.nodes);
  mesh.nodes = std::move(moved);
}

}  // namespace piola
