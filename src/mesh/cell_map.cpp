#include "piola/mesh/cell_map.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/mesh/reading/mesh_file.hpp"

namespace piola {
namespace {

/// For inverting the map, in reference coordinates.
constexpr double tolerance = 1e-8;

double least_barycentric(const Point& xi) { return std::min({xi[0], xi[1], xi[2], 1 - xi[0] - xi[1] - xi[2]}); }

Point reference_centre(int dim) { return dim == 2 ? Point{1.0 / 3, 1.0 / 3, 0} : Point{0.25, 0.25, 0.25}; }

}  // namespace

CellMap::CellMap(int dim, int degree) : basis_(dim, degree) {
  for (int vertex = 0; vertex <= dim; ++vertex) vertex_nodes_[vertex] = basis_.vertex_node(vertex);
  for (int i = 0; i < basis_.size(); ++i) centre_gradients_.push_back(basis_.gradient(i, reference_centre(dim)));
  const Basis samples(dim, 2 * degree + 2);
  for (int sample = 0; sample < samples.size(); ++sample) {
    for (int i = 0; i < basis_.size(); ++i) sample_gradients_.push_back(basis_.gradient(i, samples.position(sample)));
  }
}

Point CellMap::node(CellNodes nodes, int index) const { return load_point(&nodes[index * basis_.dim()], basis_.dim()); }

Point CellMap::centre(CellNodes nodes) const {
  Point sum{};
  for (int i = 0; i <= basis_.dim(); ++i) sum = sum + vertex(nodes, i);
  return (1.0 / (basis_.dim() + 1)) * sum;
}

Point CellMap::straight_node(CellNodes nodes, int index) const {
  Point sum{};
  for (int i = 0; i <= basis_.dim(); ++i) sum = sum + basis_.index(index)[i] * vertex(nodes, i);
  return (1.0 / basis_.degree()) * sum;
}

double CellMap::diameter(CellNodes nodes) const {
  double longest = 0;
  for (int a = 1; a <= basis_.dim(); ++a) {
    for (int b = 0; b < a; ++b) longest = std::max(longest, norm(vertex(nodes, a) - vertex(nodes, b)));
  }
  return longest;
}

double CellMap::aspect_ratio(CellNodes nodes) const {
  // The gradient of a barycentric coordinate has the length 1 / height.
  const Tensor gradients = transpose(inverse(tangents(nodes, centre_gradients_.data())));
  Point sum{};
  double steepest = 0;
  for (int v = 0; v < basis_.dim(); ++v) {
    sum = sum + gradients[v];
    steepest = std::max(steepest, norm(gradients[v]));
  }
  return diameter(nodes) * std::max(steepest, norm(sum));
}

double CellMap::bulge(CellNodes nodes) const {
  double most = 0;
  for (int i = 0; i < basis_.size(); ++i) most = std::max(most, norm(node(nodes, i) - straight_node(nodes, i)));
  return most;
}

Box CellMap::node_box(CellNodes nodes) const {
  Box box;
  for (int i = 0; i < basis_.size(); ++i) box.add(node(nodes, i));
  return box;
}

Tensor CellMap::straight_tangents(CellNodes nodes) const {
  Tensor rows = identity_tensor;
  for (int i = 0; i < basis_.dim(); ++i) rows[i] = vertex(nodes, i + 1) - vertex(nodes, 0);
  return rows;
}

Tensor CellMap::tangents(CellNodes nodes, const Point* gradients) const {
  Tensor rows{};
  const Point origin = node(nodes, 0);
  for (int i = 1; i < basis_.size(); ++i) rows = rows + outer(gradients[i], node(nodes, i) - origin);
  if (basis_.dim() == 2) rows[2][2] = 1;
  return rows;
}

double CellMap::straight_determinant(CellNodes nodes) const { return determinant(straight_tangents(nodes)); }

double CellMap::centre_determinant(CellNodes nodes) const {
  return determinant(tangents(nodes, centre_gradients_.data()));
}

Point CellMap::at_lattice(CellNodes nodes, const LatticeIndex& index, int resolution) const {
  // The Lagrange basis in product form. Each factor is one quotient of integers, so 0 and 1 come out exactly.
  std::array<std::array<double, highest_file_degree + 1>, 4> factors{};
  for (int v = 0; v < 4; ++v) {
    double numerator = 1;
    double denominator = 1;
    for (int j = 0; j <= basis_.degree(); ++j) {
      factors[v][j] = numerator / denominator;
      numerator *= static_cast<double>(basis_.degree()) * index[v] - static_cast<double>(j) * resolution;
      denominator *= (j + 1.0) * resolution;
    }
  }
  Point sum{};
  for (int i = 0; i < basis_.size(); ++i) {
    const LatticeIndex& n = basis_.index(i);
    const double weight = factors[0][n[0]] * factors[1][n[1]] * factors[2][n[2]] * factors[3][n[3]];
    if (weight != 0) sum = sum + weight * node(nodes, i);
  }
  return sum;
}

Point CellMap::at(CellNodes nodes, const Point& xi) const {
  Point sum{};
  for (int i = 0; i < basis_.size(); ++i) sum = sum + basis_.value(i, xi) * node(nodes, i);
  return sum;
}

Point CellMap::preimage(CellNodes nodes, const Point& position) const {
  Point xi = reference_centre(basis_.dim());
  std::vector<Point> gradients(basis_.size());
  for (int iteration = 0; iteration < 12 && least_barycentric(xi) > -1; ++iteration) {
    for (int i = 0; i < basis_.size(); ++i) gradients[i] = basis_.gradient(i, xi);
    const Point step = inverse(transpose(tangents(nodes, gradients.data()))) * (position - at(nodes, xi));
    xi = xi + step;
    if (norm(step) < tolerance) return xi;
  }
  return least_barycentric(xi) <= -1 ? xi : Point{-1, -1, 0};
}

Point CellMap::locate(CellNodes nodes, const Point& position) const {
  Point xi = preimage(nodes, position);
  double sum = std::max(1 - xi[0] - xi[1] - xi[2], 0.0);
  for (double& coordinate : xi) sum += coordinate = std::max(coordinate, 0.0);
  return (1 / sum) * xi;
}

bool CellMap::contains(CellNodes nodes, const Point& position) const {
  const Point xi = is_straight(nodes) ? inverse(transpose(straight_tangents(nodes))) * (position - vertex(nodes, 0))
                                      : preimage(nodes, position);
  return least_barycentric(xi) > -tolerance;
}

bool CellMap::is_flat(CellNodes nodes) const {
  return !(std::abs(centre_determinant(nodes)) > 1e-12 * std::pow(diameter(nodes), basis_.dim()));
}

bool CellMap::is_straight(CellNodes nodes) const {
  if (basis_.degree() == 1) return true;
  const double least_height = std::abs(straight_determinant(nodes)) / std::pow(diameter(nodes), basis_.dim() - 1);
  return bulge(nodes) < 1e-7 * least_height;
}

double CellMap::least_jacobian(CellNodes nodes) const {
  if (is_straight(nodes)) return 1;
  const double at_centre = centre_determinant(nodes);
  double least = HUGE_VAL;
  for (std::size_t start = 0; start < sample_gradients_.size(); start += basis_.size()) {
    least = std::min(least, determinant(tangents(nodes, &sample_gradients_[start])) / at_centre);
  }
  return least;
}

std::string position_text(int dim, const Point& position) {
  return dim == 2 ? fmt::format("({:.6g}, {:.6g})", position[0], position[1])
                  : fmt::format("({:.6g}, {:.6g}, {:.6g})", position[0], position[1], position[2]);
}

}  // namespace piola
