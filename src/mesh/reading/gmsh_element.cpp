#include "piola/mesh/reading/gmsh_element.hpp"

#include <gmsh.h>

#include <algorithm>

#include "piola/element/basis.hpp"

namespace piola {

GmshElement::GmshElement(int number) : type(number) {
  std::vector<double> coordinates;
  gmsh::model::mesh::getElementProperties(type, name, dim, degree, node_count, coordinates, corner_count);
  lattice.resize(node_count);
  for (int node = 0; node < node_count && coordinates.size() >= lattice.size() * dim; ++node) {
    std::copy_n(&coordinates[node * dim], dim, lattice[node].begin());
  }
}

bool GmshElement::is_complete_simplex() const {
  return corner_count == dim + 1 && node_count == polynomial_count(dim, degree);
}

const char* GmshElement::shape_name() const {
  if (dim == 2) return corner_count == 3 ? "triangle" : "quadrilateral";
  if (corner_count == 4) return "tetrahedron";
  if (corner_count == 5) return "pyramid";
  return corner_count == 6 ? "prism" : "hexahedron";
}

int GmshElement::node_at(const Point& xi) const {
  const auto found = std::ranges::find_if(lattice, [&xi](const Point& node) { return norm(node - xi) < 1e-6; });
  return found == lattice.end() ? -1 : static_cast<int>(found - lattice.begin());
}

std::vector<double> GmshElement::shape_values(const Point& xi) const {
  int components = 0;
  int orientations = 0;
  std::vector<double> values;
  gmsh::model::mesh::getBasisFunctions(type, {xi[0], xi[1], xi[2]}, "Lagrange", components, values, orientations);
  return values;
}

}  // namespace piola
