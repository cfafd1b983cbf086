#include "piola/element/basis.hpp"

#include <algorithm>

namespace piola {
namespace {

/// Value and first two derivatives of the polynomial of degree `count` in s that is 1 at s = count / degree and 0 at
/// the lattice values below.
Point lattice_factor(int degree, int count, double s) {
  Point factor{1, 0, 0};
  for (int j = 0; j < count; ++j) {
    const double derivative = static_cast<double>(degree) / (j + 1);
    const double value = (degree * s - j) / (j + 1);
    factor = {factor[0] * value, factor[1] * value + factor[0] * derivative,
              factor[2] * value + 2 * factor[1] * derivative};
  }
  return factor;
}

LatticeIndex once_along(int first, int second = -1) {
  LatticeIndex times{};
  ++times[first];
  if (second >= 0) ++times[second];
  return times;
}

}  // namespace

Basis::Basis(int dim, int degree) : dim_(dim), degree_(degree) {
  for (int a = degree; a >= 0; --a) {
    for (int b = degree - a; b >= 0; --b) {
      for (int c = degree - a - b; c >= 0; --c) {
        const LatticeIndex index{a, b, c, degree - a - b - c};
        if (std::all_of(index.begin() + dim + 1, index.end(), [](int i) { return i == 0; })) lattice_.push_back(index);
      }
    }
  }
}

Point Basis::position(int node) const {
  Point xi{};
  for (int i = 0; i < dim_; ++i) {
    xi[i] = degree_ == 0 ? 1.0 / (dim_ + 1) : static_cast<double>(lattice_[node][i + 1]) / degree_;
  }
  return xi;
}

std::vector<int> Basis::facet_nodes(int facet) const {
  std::vector<int> nodes;
  for (int node = 0; node < size(); ++node) {
    if (lattice_[node][facet] == 0) nodes.push_back(node);
  }
  return nodes;
}

int Basis::vertex_node(int vertex) const {
  const auto at_vertex = [&](const LatticeIndex& index) { return index[vertex] == degree_; };
  return static_cast<int>(std::find_if(lattice_.begin(), lattice_.end(), at_vertex) - lattice_.begin());
}

double Basis::derivative(int node, const Point& xi, const LatticeIndex& times) const {
  double product = 1;
  double first = 1;
  for (int i = 0; i < dim_; ++i) {
    first -= xi[i];
    product *= lattice_factor(degree_, lattice_[node][i + 1], xi[i])[times[i + 1]];
  }
  return product * lattice_factor(degree_, lattice_[node][0], first)[times[0]];
}

double Basis::value(int node, const Point& xi) const { return derivative(node, xi, {}); }

Point Basis::gradient(int node, const Point& xi) const {
  Point result{};
  for (int a = 0; a < dim_; ++a) {
    result[a] = derivative(node, xi, once_along(a + 1)) - derivative(node, xi, once_along(0));
  }
  return result;
}

Tensor Basis::hessian(int node, const Point& xi) const {
  const auto along = [&](int first, int second) { return derivative(node, xi, once_along(first, second)); };
  Tensor result{};
  for (int a = 0; a < dim_; ++a) {
    for (int b = 0; b < dim_; ++b) result[a][b] = along(a + 1, b + 1) - along(a + 1, 0) - along(0, b + 1) + along(0, 0);
  }
  return result;
}

std::vector<int> number_trace_nodes(int dim, int order, bool continuous) {
  const Basis basis(dim, order);
  std::vector<int> at_cell_node(basis.size(), -1);
  std::vector<int> numbers;
  int count = 0;
  for (int facet = 0; facet <= dim; ++facet) {
    for (const int node : basis.facet_nodes(facet)) {
      if (!continuous || at_cell_node[node] < 0) at_cell_node[node] = count++;
      numbers.push_back(at_cell_node[node]);
    }
  }
  return numbers;
}

Point facet_to_cell(int dim, int facet, const Point& on_facet) {
  const std::array<double, 3> barycentric{1 - on_facet[0] - on_facet[1], on_facet[0], on_facet[1]};
  Point xi{};
  for (int corner = 0; corner < dim; ++corner) {
    const int vertex = corner < facet ? corner : corner + 1;
    if (vertex > 0) xi[vertex - 1] = barycentric[corner];
  }
  return xi;
}

Point reference_normal(int dim, int facet) {
  Point normal{};
  if (facet == 0) {
    std::fill_n(normal.begin(), dim, 1.0);
  } else {
    normal[facet - 1] = -1;
  }
  return normal;
}

}  // namespace piola
