#pragma once

#include "piola/element/dense.hpp"
#include "piola/element/tables.hpp"
#include "piola/physics/data.hpp"

namespace piola {

/// The term (f, z) of a force per volume, on one cell. Nodes and results have `dim` numbers a node.
class BodyForce {
 public:
  BodyForce(int dim, int order, VectorData force);

  explicit operator bool() const { return static_cast<bool>(force_); }

  /// Adds `factor` (f, z) for the Lagrange basis, as in the solid.
  void add_nodal(const double* nodes, double time, double factor, double* result) const;
  /// The same for the fluid's Piola-mapped basis z = G Z / J, for which f . z dx is (G^T f) . Z d(xi).
  void add_piola(const double* nodes, double time, double factor, double* result) const;
  /// The shape derivative of `add_piola`: that with respect to the positions of the nodes.
  void add_piola_derivative(const double* nodes, double time, double factor, Matrix result) const;

 private:
  void add_tested(int point, const Point& load, double* result) const;

  int dim_;
  VectorData force_;
  WeightedPoints points_;
};

}  // namespace piola
