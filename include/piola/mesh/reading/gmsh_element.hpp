#pragma once

#include <string>
#include <vector>

#include "piola/element/point.hpp"

namespace piola {

/// One of Gmsh's types of element. Needs a GmshSession.
struct GmshElement {
  int type = 0;
  std::string name;
  int dim = 0;
  int degree = 0;
  int node_count = 0;
  int corner_count = 0;        ///< the corners are the first nodes
  std::vector<Point> lattice;  ///< the nodes in Gmsh's reference element

  explicit GmshElement(int number);

  /// Whether it is a triangle or tetrahedron with all the nodes of its degree.
  [[nodiscard]] bool is_complete_simplex() const;
  /// Such as "hexahedron".
  [[nodiscard]] const char* shape_name() const;
  /// The node at a point of the reference element, or -1.
  [[nodiscard]] int node_at(const Point& xi) const;
  /// The value there of each node's shape function.
  [[nodiscard]] std::vector<double> shape_values(const Point& xi) const;
};

}  // namespace piola
