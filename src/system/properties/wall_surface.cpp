#include "piola/system/properties/wall_surface.hpp"

#include <algorithm>
#include <map>

#include "piola/petsc/collective.hpp"

namespace piola {

WallSurface::WallSurface(const Model& model, const std::vector<const Side*>& sides)
    : basis_(model.size.dim - 1, model.size.order),
      at_(model.tables.trace),
      nodes_(gather_nodes(model, sides)),
      samples_(sample_positions()),
      tree_(samples_) {}

std::vector<WallSurface::Node> WallSurface::gather_nodes(const Model& model, const std::vector<const Side*>& sides) {
  const int dim = model.size.dim;
  std::vector<double> numbers;
  for (const Side* side : sides) {
    const double* position = side->nodes.data();
    for (const Point& outwards : model.nodal_normals(*side, position)) {
      for (const Point& part : {load_point(position, dim), -1 * outwards})
        numbers.insert(numbers.end(), part.begin(), part.end());
      position += dim;
    }
  }
  numbers = gather_everywhere(model.mesh.comm, numbers);
  // Facets that share a node give it the same position, to the last bit, and it takes the mean of their normals.
  std::map<Point, Point> sums;
  std::vector<Node> nodes;
  for (std::size_t at = 0; at < numbers.size(); at += 6) {
    const Node& node = nodes.emplace_back(Node{load_point(&numbers[at], 3), load_point(&numbers[at + 3], 3)});
    sums[node.position] = sums[node.position] + node.normal;
  }
  for (Node& node : nodes) {
    const Point& sum = sums[node.position];
    if (norm(sum) > 0) node.normal = (1 / norm(sum)) * sum;
  }
  return nodes;
}

std::vector<Point> WallSurface::sample_positions() const {
  std::vector<Point> samples;
  for (std::size_t number = 0; number < nodes_.size() / basis_.size(); ++number) {
    for (int q = 0; q < at_.size(); ++q) {
      Point& sum = samples.emplace_back();
      for (int n = 0; n < basis_.size(); ++n) sum = sum + at_.values[q * basis_.size() + n] * facet(number)[n].position;
    }
  }
  return samples;
}

// A few of Newton's steps on the squared distance, each cut back to the facet.
Point WallSurface::closest_on(std::span<const Node> facet, const Point& x, Point xi) const {
  constexpr int steps = 4;
  for (int step = 0; step < steps; ++step) {
    Point gap = -1 * x;
    Tensor along{};
    for (int n = 0; n < basis_.size(); ++n) {
      gap = gap + basis_.value(n, xi) * facet[n].position;
      along = along + outer(basis_.gradient(n, xi), facet[n].position - facet[0].position);
    }
    Tensor hessian = along * transpose(along);
    for (int n = 0; n < basis_.size(); ++n) {
      hessian = hessian + dot(gap, facet[n].position - facet[0].position) * basis_.hessian(n, xi);
    }
    for (int unused = basis_.dim(); unused < 3; ++unused) hessian[unused][unused] = 1;
    if (hessian[0][0] <= 0 || determinant(hessian) <= 0) break;
    xi = xi - inverse(hessian) * (along * gap);
    for (double& coordinate : xi) coordinate = std::max(coordinate, 0.0);
    xi = (1 / std::max(xi[0] + xi[1], 1.0)) * xi;
  }
  return xi;
}

Point WallSurface::normal_near(const Point& x) const {
  std::vector<std::size_t> found;
  tree_.find_in_box(Box{x, x}.widened(1.001 * tree_.distance_to(x)), found);
  // The position breaks a tie, so that the order of the facets, and with it the partition, does not matter.
  const std::size_t nearest = std::ranges::min(found, {}, [&](std::size_t i) {
    return std::pair{norm(samples_[i] - x), samples_[i]};
  });
  const std::span<const Node> nodes = facet(nearest / at_.size());
  const Point xi = closest_on(nodes, x, at_.points[nearest % at_.size()]);
  Point normal{};
  for (int n = 0; n < basis_.size(); ++n) normal = normal + basis_.value(n, xi) * nodes[n].normal;
  return (1 / norm(normal)) * normal;
}

// Along an edge e on a cylinder of radius R the normal turns by e.c / R, with c the circumferential direction. Over
// edges of all directions, (e.c)^2 is half of |e|^2.
double WallSurface::mean_radius() const {
  constexpr double least_turn = 1e-4;  // in radians an edge; less is the rounding of a plane's coordinates
  double lengths = 0;
  double turns = 0;
  double edges = 0;
  for (std::size_t number = 0; number < nodes_.size() / basis_.size(); ++number) {
    for (int v = 0; v <= basis_.dim(); ++v) {
      const Node& from = facet(number)[basis_.vertex_node(v)];
      const Node& to = facet(number)[basis_.vertex_node((v + 1) % (basis_.dim() + 1))];
      lengths += dot(to.position - from.position, to.position - from.position);
      turns += dot(to.normal - from.normal, to.normal - from.normal);
      edges += 1;
    }
  }
  return turns > edges * least_turn * least_turn ? std::sqrt(lengths / (2 * turns)) : HUGE_VAL;
}

}  // namespace piola
