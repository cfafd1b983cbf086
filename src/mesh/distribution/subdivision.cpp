#include "piola/mesh/distribution/subdivision.hpp"

namespace piola {
namespace {

/// The vertices of each child: ab stands for the midpoint of the parent's vertices a and b. Their order is what keeps
/// the number of shapes at three. A tetrahedron's inner children share the diagonal from 02 to 13.
using Child = std::array<int, 4>;
constexpr std::array<Child, 4> triangle_children{{{0, 1, 2, 0}, {1, 11, 12, 0}, {1, 2, 12, 0}, {2, 12, 22, 0}}};
constexpr std::array<Child, 8> tetrahedron_children{{{0, 1, 2, 3},
                                                     {1, 2, 3, 13},
                                                     {1, 11, 12, 13},
                                                     {1, 2, 12, 13},
                                                     {2, 12, 22, 23},
                                                     {2, 12, 13, 23},
                                                     {2, 3, 13, 23},
                                                     {3, 13, 23, 33}}};

std::int64_t binomial(std::int64_t n, int k) {
  std::int64_t result = 1;
  for (int i = 0; i < k; ++i) result = result * (n - i) / (i + 1);
  return result;
}

/// An order of a tetrahedron's vertices in which the diagonal from 02 to 13 is the shortest of the three.
std::array<int, 4> shortest_diagonal_order(const CellMap& map, CellNodes nodes) {
  constexpr std::array<std::array<int, 4>, 3> orders{{{0, 1, 2, 3}, {0, 2, 1, 3}, {0, 1, 3, 2}}};
  std::array<int, 4> best = orders[0];
  double shortest = HUGE_VAL;
  for (const std::array<int, 4>& order : orders) {
    const auto x = [&](int v) { return map.vertex(nodes, order[v]); };
    const double length = norm((x(0) - x(1)) + (x(2) - x(3)));
    if (length < (1 - 1e-6) * shortest) {  // round-off must not decide between equal diagonals
      shortest = length;
      best = order;
    }
  }
  return best;
}

/// A piece's node on the coarse cell's lattice of resolution `basis.degree() * resolution()`.
LatticeIndex coarse_index(const Piece& piece, const Basis& basis, int node) {
  LatticeIndex index{};
  for (int v = 0; v <= basis.dim(); ++v) {
    for (int i = 0; i <= basis.dim(); ++i) index[i] += basis.index(node)[v] * piece.corners[v][i];
  }
  return index;
}

}  // namespace

bool Piece::is_mirrored(int dim) const {
  Tensor edges = identity_tensor;
  for (int v = 1; v <= dim; ++v) {
    for (int i = 1; i <= dim; ++i) edges[v - 1][i - 1] = corners[v][i] - corners[0][i];
  }
  return determinant(edges) < 0;
}

Subdivision::Subdivision(const CoarseShape& shape, int levels) : dim_(shape.dim), levels_(levels) {
  for (int d = 0; d <= dim_; ++d) starts_[d + 1] = starts_[d] + shape.counts[d] * binomial(resolution() - 1, d);
}

PetscInt Subdivision::vertex_number(const CoarseCell& cell, const LatticeIndex& index) const {
  // The point lies inside the simplex of the vertices where its index is positive. Its partial sums rise strictly,
  // so the combinatorial number system ranks it there.
  std::array<int, 4> support{};
  int d = -1;
  int absent = 0;
  int sum = 0;
  std::int64_t rank = 0;
  for (int v = 0; v <= dim_; ++v) {
    if (index[v] == 0) {
      absent = v;
      continue;
    }
    support[++d] = v;
    if (d > 0) rank += binomial(sum - 1, d);
    sum += index[v];
  }
  const PetscInt simplex = d == 0          ? cell.vertices[support[0]]
                           : d == dim_     ? cell.id
                           : d == dim_ - 1 ? cell.facet_numbers[absent]
                                           : cell.edges[edge_between(support[0], support[1])];
  return static_cast<PetscInt>(starts_[d] + simplex * binomial(resolution() - 1, d) + rank);
}

Piece Subdivision::piece(const CoarseCell& cell, const CellMap& map, CellNodes nodes, std::int64_t index) const {
  const std::array<int, 4> first = dim_ == 3 ? shortest_diagonal_order(map, nodes) : std::array<int, 4>{0, 1, 2, 3};
  std::array<LatticeIndex, 4> corners{};
  for (int v = 0; v <= dim_; ++v) corners[v][first[v]] = resolution();
  for (int level = levels_ - 1; level >= 0; --level) {
    const std::int64_t digit = (index >> (dim_ * level)) % (1 << dim_);
    const Child& child = dim_ == 2 ? triangle_children[digit] : tetrahedron_children[digit];
    const std::array<LatticeIndex, 4> parent = corners;
    for (int v = 0; v <= dim_; ++v) {
      for (int i = 0; i <= dim_; ++i) corners[v][i] = (parent[child[v] / 10][i] + parent[child[v] % 10][i]) / 2;
    }
  }
  Corners vertices = no_corners;
  for (int v = 0; v <= dim_; ++v) vertices[v] = vertex_number(cell, corners[v]);
  const std::array<int, 4> order = ascending_order(dim_, vertices);
  return {permuted(vertices, order), permuted(corners, order)};
}

Facet Subdivision::facet(const CoarseCell& cell, const Piece& piece, int vertex) const {
  for (int facet = 0; facet <= dim_; ++facet) {
    bool lies_on_it = true;
    for (int v = 0; v <= dim_; ++v) lies_on_it = lies_on_it && (v == vertex || piece.corners[v][facet] == 0);
    if (lies_on_it) return cell.facets[facet];
  }
  return cell.region == Region::fluid ? Facet{.fluid_sides = 2} : Facet{.solid_sides = 2};
}

void Subdivision::append_nodes(const Piece& piece, const Basis& basis, const CellMap& map, CellNodes nodes,
                               std::vector<double>& result) const {
  for (int node = 0; node < basis.size(); ++node) {
    const Point position = map.at_lattice(nodes, coarse_index(piece, basis, node), basis.degree() * resolution());
    result.insert(result.end(), position.begin(), position.begin() + dim_);
  }
}

void Subdivision::append_values(const Piece& piece, const Basis& basis, const CellMap& map,
                                std::span<const double> values, std::vector<double>& result) const {
  for (int node = 0; node < basis.size(); ++node) {
    const LatticeIndex index = coarse_index(piece, basis, node);
    const Point xi = (1.0 / (basis.degree() * resolution())) * Point{1.0 * index[1], 1.0 * index[2], 1.0 * index[3]};
    double sum = 0;
    for (int i = 0; i < map.basis().size(); ++i) sum += map.basis().value(i, xi) * values[i];
    result.push_back(sum);
  }
}

}  // namespace piola
