#include "piola/physics/samples.hpp"

#include <utility>

namespace piola {

SamplePoints::SamplePoints(int dim, int order, std::vector<Point> where)
    : points(std::move(where)), node_count(polynomial_count(dim, order)), low_count(polynomial_count(dim, order - 1)) {
  const Basis basis(dim, order);
  const Basis low(dim, order - 1);
  for (const Point& xi : points) {
    for (int node = 0; node < node_count; ++node) {
      values.push_back(basis.value(node, xi));
      gradients.push_back(basis.gradient(node, xi));
      hessians.push_back(basis.hessian(node, xi));
    }
    for (int node = 0; node < low_count; ++node) low_values.push_back(low.value(node, xi));
  }
}

}  // namespace piola
