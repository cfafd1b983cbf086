#pragma once

#include "piola/element/dense.hpp"
#include "piola/element/tables.hpp"
#include "piola/physics/data.hpp"

namespace piola {

/// The work (f, z) of a force per volume on a cell's test functions. Nodes and results have `dim` numbers a node.
class BodyForce {
 public:
  BodyForce(int dim, int order, VectorData force);

  explicit operator bool() const { return static_cast<bool>(force_); }

  /// Adds `factor` times the work on the nodal basis.
  void add_nodal(const double* nodes, double time, double factor, double* result) const;
  /// The same on the Piola-mapped basis, where f . z dx is (G^T f) . Z d(xi).
  void add_piola(const double* nodes, double time, double factor, double* result) const;
  /// The derivative of `add_piola` along the nodes.
  void add_piola_derivative(const double* nodes, double time, double factor, Matrix result) const;

 private:
  void spread(int point, const Point& load, double* result) const;

  int dim_;
  VectorData force_;
  WeightedPoints points_;
};

}  // namespace piola
