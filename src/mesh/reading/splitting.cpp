#include "piola/mesh/reading/splitting.hpp"

#include <fmt/core.h>

#include <map>
#include <numeric>
#include <tuple>

#include "piola/mesh/cell_map.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

using Face = std::vector<int>;
/// A simplex, by the corners of the cell that it is cut from.
using Simplex = std::array<int, 4>;
/// In a Simplex, the cell's centre.
constexpr int centre = 8;

/// The faces of a three-dimensional cell in Gmsh's numbering, each anticlockwise from outside.
const std::vector<Face>& faces_of(int corner_count) {
  static const std::map<int, std::vector<Face>> faces{
      {4, {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}}},
      {5, {{0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}, {0, 3, 2, 1}}},
      {6, {{0, 2, 1}, {3, 4, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}},
      {8, {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}}};
  return faces.at(corner_count);
}

using Edge = std::tuple<double, PetscInt, PetscInt>;

/// The edges under half as long as the longest of their cell, by rising length. Periodic pairs count as the shortest.
std::vector<Edge> short_edges(const std::vector<ElementBlock>& blocks, const MeshFile& file) {
  std::vector<Edge> edges;
  std::vector<Edge> own;
  for (const PeriodicLink& link : file.periodic_links) {
    for (const auto& [copy, original] : link.points) edges.emplace_back(0, copy, original);
  }
  for (const ElementBlock& block : blocks) {
    for (std::size_t start = 0; start < block.points.size(); start += block.element.node_count) {
      own.clear();
      for (const Face& face : faces_of(block.element.corner_count)) {
        for (std::size_t i = 0; i < face.size(); ++i) {
          const PetscInt a = block.points[start + face[i]];
          const PetscInt b = block.points[start + face[(i + 1) % face.size()]];
          if (a < b) own.emplace_back(norm(file.points[a] - file.points[b]), a, b);
        }
      }
      double longest = 0;
      for (const Edge& edge : own) longest = std::max(longest, std::get<0>(edge));
      std::ranges::copy_if(own, std::back_inserter(edges), [=](const Edge& e) { return 2 * std::get<0>(e) < longest; });
    }
  }
  std::ranges::sort(edges);
  return edges;
}

/// Each point's place in an order in which points that short edges join come together (single linkage). The two long
/// faces of a thin cell are then cut alike, so that its pieces do not invert however warped it is; and so are periodic
/// faces.
std::vector<PetscInt> vertex_order(const std::vector<ElementBlock>& blocks, const MeshFile& file) {
  const auto count = static_cast<PetscInt>(file.points.size());
  // Each cluster is a linked list, which begins at the root of its union-find tree.
  std::vector<PetscInt> parent(count);
  std::iota(parent.begin(), parent.end(), 0);
  std::vector<PetscInt> last = parent;
  std::vector<PetscInt> next(count, -1);
  const auto root_of = [&parent](PetscInt point) {
    while (parent[point] != point) point = parent[point] = parent[parent[point]];
    return point;
  };
  for (const auto& [length, a, b] : short_edges(blocks, file)) {
    const PetscInt first = std::min(root_of(a), root_of(b));
    const PetscInt second = std::max(root_of(a), root_of(b));
    if (first == second) continue;
    parent[second] = first;
    next[last[first]] = second;
    last[first] = last[second];
  }
  std::vector<PetscInt> places(count);
  for (PetscInt root = 0, place = 0; root < count; ++root) {
    for (PetscInt point = parent[root] == root ? root : -1; point >= 0; point = next[point]) places[point] = place++;
  }
  return places;
}

/// How to find one node of a simplex from the nodes of its cell.
struct NodeRecipe {
  int node = -1;                     ///< the cell's node at that place, if it has one
  std::vector<double> shape_values;  ///< otherwise
  std::array<int, 8>
      shares{};  ///< integer weights of the corners; with their points they identify the node across cells
};

class Splitter {
 public:
  Splitter(MeshFile& file, std::vector<PetscInt> order)
      : file_(file), order_(std::move(order)), map_(file.dim, file.degree) {}

  void add_cell(const GmshElement& element, std::span<const PetscInt> points, int group_set) {
    for (const std::vector<Simplex>& pieces : ways_to_split(element, points)) {
      if (try_to_add(element, points, pieces, group_set)) return;
    }
    throw input_error(fmt::format(
        "{}: the {} at {} is flat, twisted or too warped to be split into {}. Smooth the mesh there, or mesh it again.",
        file_.name, element.shape_name(), position_text(file_.dim, file_.points[points.front()]),
        file_.dim == 2 ? "triangles" : "tetrahedra"));
  }

  void add_facet(const QuadrilateralFacet& facet) {
    for (const Simplex& triangle : cones(facet.points, {{0, 1, 2, 3}}, centre)) {
      file_.facets.push_back({facet.points[triangle[1]], facet.points[triangle[2]], facet.points[triangle[3]], -1});
      file_.facet_sets.push_back(facet.group_set);
    }
  }

 private:
  /// The tetrahedra from `apex` to the triangles of the faces. Where a cell repeats a point, the empty ones are left
  /// out.
  [[nodiscard]] std::vector<Simplex> cones(std::span<const PetscInt> points, const std::vector<Face>& faces,
                                           int apex) const {
    std::vector<Simplex> pieces;
    for (Face face : faces) {
      if (apex != centre && std::ranges::any_of(face, [&](int v) { return points[v] == points[apex]; })) continue;
      const auto lowest = std::ranges::min_element(face, {}, [&](int v) { return order_[points[v]]; });
      std::rotate(face.begin(), lowest, face.end());
      for (std::size_t i = 2; i < face.size(); ++i) {
        const Simplex piece{apex, face[0], face[i - 1], face[i]};
        if (are_distinct(points[piece[1]], points[piece[2]], points[piece[3]])) pieces.push_back(piece);
      }
    }
    return pieces;
  }

  static bool are_distinct(PetscInt a, PetscInt b, PetscInt c) { return a != b && b != c && a != c; }

  /// The candidate splits, the best first. All pieces have the cell's orientation.
  [[nodiscard]] std::vector<std::vector<Simplex>> ways_to_split(const GmshElement& element,
                                                                std::span<const PetscInt> points) const {
    if (element.corner_count == element.dim + 1) return {{{0, 1, 2, 3}}};
    if (element.dim == 3) {
      const auto corners = points.first(element.corner_count);
      const auto first = std::ranges::min_element(corners, {}, [&](PetscInt point) { return order_[point]; });
      const std::vector<Face>& faces = faces_of(element.corner_count);
      return {cones(points, faces, static_cast<int>(first - corners.begin())), cones(points, faces, centre)};
    }
    std::vector<std::vector<Simplex>> ways{{{0, 1, 2}, {0, 2, 3}}, {{1, 2, 3}, {1, 3, 0}}};
    for (std::vector<Simplex>& way : ways) {
      std::erase_if(way, [&](const Simplex& s) { return !are_distinct(points[s[0]], points[s[1]], points[s[2]]); });
    }
    const auto diagonal = [&](int v) { return norm(file_.points[points[v]] - file_.points[points[v + 2]]); };
    if (diagonal(1) < (1 - 1e-6) * diagonal(0)) std::swap(ways[0], ways[1]);  // round-off must not decide
    return ways;
  }

  /// Adds nothing, and returns false, unless all pieces have a volume of one sign.
  bool try_to_add(const GmshElement& element, std::span<const PetscInt> points, const std::vector<Simplex>& pieces,
                  int group_set) {
    const std::size_t first = file_.cell_sets.size();
    std::size_t positive = 0;
    bool is_flat = pieces.empty();
    for (const Simplex& piece : pieces) {
      for (const NodeRecipe& recipe : recipes(element, piece)) {
        file_.cell_points.push_back(recipe.node >= 0 ? points[recipe.node] : added_point(recipe, points));
      }
      file_.cell_sets.push_back(group_set);
      const std::vector<double> nodes = file_.cell_nodes(file_.cell_sets.size() - 1);
      is_flat = is_flat || map_.is_flat(nodes);
      positive += map_.centre_determinant(nodes) > 0 ? 1 : 0;
    }
    if (!is_flat && (positive == 0 || positive == pieces.size())) return true;
    file_.cell_sets.resize(first);
    file_.cell_points.resize(first * map_.basis().size());
    return false;
  }

  const std::vector<NodeRecipe>& recipes(const GmshElement& element, const Simplex& piece) {
    std::vector<NodeRecipe>& known = recipes_[{element.type, piece}];
    constexpr int whole = 120;  // a multiple of every number of corners
    for (int node = static_cast<int>(known.size()); node < map_.basis().size(); ++node) {
      NodeRecipe& recipe = known.emplace_back();
      Point xi{};
      for (int corner = 0; corner < element.corner_count; ++corner) {
        for (int v = 0; v <= element.dim; ++v) {
          const int share = piece[v] == centre ? whole / element.corner_count : (piece[v] == corner ? whole : 0);
          recipe.shares[corner] += share * map_.basis().index(node)[v];
        }
        xi = xi + (recipe.shares[corner] / static_cast<double>(whole * element.degree)) * element.lattice[corner];
      }
      recipe.node = element.node_at(xi);
      if (recipe.node < 0) recipe.shape_values = element.shape_values(xi);
    }
    return known;
  }

  PetscInt added_point(const NodeRecipe& recipe, std::span<const PetscInt> points) {
    std::vector<std::pair<PetscInt, int>> key;
    for (std::size_t corner = 0; corner < recipe.shares.size(); ++corner) {
      if (recipe.shares[corner] != 0) key.emplace_back(points[corner], recipe.shares[corner]);
    }
    std::ranges::sort(key);
    const auto [entry, is_new] = added_points_.try_emplace(key, static_cast<PetscInt>(file_.points.size()));
    if (!is_new) return entry->second;
    const auto interpolated = [&](const auto& values) {
      auto sum = values[points[0]];
      for (std::size_t i = 1; i < points.size(); ++i) {
        sum = sum + recipe.shape_values.at(i) * (values[points[i]] - values[points[0]]);
      }
      return sum;
    };
    file_.points.push_back(interpolated(file_.points));
    for (NamedData& data : file_.data) {
      if (!data.is_cell_data && !data.values.empty()) data.values.push_back(interpolated(data.values));
    }
    return entry->second;
  }

  MeshFile& file_;
  std::vector<PetscInt> order_;
  CellMap map_;
  std::map<std::pair<int, Simplex>, std::vector<NodeRecipe>> recipes_;
  std::map<std::vector<std::pair<PetscInt, int>>, PetscInt> added_points_;
};

}  // namespace

std::vector<std::size_t> split_into_simplices(const std::vector<ElementBlock>& blocks,
                                              const std::vector<QuadrilateralFacet>& facets, MeshFile& file) {
  if (blocks.empty() && facets.empty()) return {};
  Splitter splitter(file, file.dim == 3 ? vertex_order(blocks, file) : std::vector<PetscInt>());
  const std::size_t first = file.cell_sets.size();
  std::vector<std::size_t> parents;
  for (const ElementBlock& block : blocks) {
    const std::size_t stride = block.element.node_count;
    for (std::size_t cell = 0; cell < block.tags.size(); ++cell) {
      splitter.add_cell(block.element, std::span(block.points).subspan(cell * stride, stride), block.group_set);
      parents.resize(file.cell_sets.size() - first, block.tags[cell]);
    }
  }
  for (const QuadrilateralFacet& facet : facets) splitter.add_facet(facet);
  file.has_split_cells = !blocks.empty();
  return parents;
}

}  // namespace piola
