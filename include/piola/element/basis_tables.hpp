#pragma once

#include <vector>

#include "piola/element/tables.hpp"

// The bases as small matrices, for kernels that interpolate and integrate by products with them. phi is the nodal
// basis of degree k and psi that of degree k - 1, on the unit simplex with the coordinates xi.

namespace piola {

/// A matrix whose rows are read whole.
class BasisTable {
 public:
  /// Calls `entry(row, column)` for each entry.
  template <class Entry>
  BasisTable(int rows, int columns, const Entry& entry) : columns_(columns) {
    for (int i = 0; i < rows * columns; ++i) entries_.push_back(entry(i / columns, i % columns));
  }
  const double* operator[](int row) const { return &entries_[row * columns_]; }

 private:
  int columns_;
  std::vector<double> entries_;
};

/// The bases at the points of a quadrature rule, on a cell or a facet.
struct RuleTables {
  explicit RuleTables(const WeightedPoints& rule);

  int points, nodes, low_nodes;
  BasisTable phi, psi;            ///< [point][node], which interpolate
  BasisTable phi_test, psi_test;  ///< [node][point] times the point's weight, which integrate
};

/// The derivatives of phi are of degree k - 1, so a gradient is found once in the basis psi, and then costs as little
/// at each point as a field of that degree.
struct DerivativeTables {
  DerivativeTables(int dim, int order);

  BasisTable of_nodes;    ///< [axis * low_nodes + m][n] is d(phi n) / d(xi axis) at the node m of psi
  BasisTable transposed;  ///< [n][axis * low_nodes + m]
};

}  // namespace piola
