#pragma once

#include <span>
#include <vector>

#include "piola/element/dense.hpp"
#include "piola/element/tables.hpp"
#include "piola/physics/cell_sizes.hpp"
#include "piola/physics/solid/law.hpp"

namespace piola {

/// The weak gradient and the mass and penalty matrices of solid cells, which do not depend on the unknowns. Each acts
/// on all components alike, so it is stored for one. Its columns are the cell's own nodes, and then the trace's as
/// `number_trace_nodes` numbers them.
///
/// A straight cell of uniform density stores only the factors that scale the unit simplex's operators.
class SolidOperators {
 public:
  /// A non-owning matrix with a factor.
  struct Scaled {
    double factor;
    ConstMatrix matrix;
  };
  /// A non-owning view of one cell's operators.
  struct View {
    /// The weak gradient at the nodes of its basis; a row for each node and direction.
    ConstMatrix gradient;
    /// For a straight cell those directions are the unit simplex's, and this is d(xi) / dX, by rows. Otherwise null.
    const double* inverse_map;
    Scaled volumes;                 ///< the quadrature weights times |det G|, in one row
    Scaled mass;                    ///< (rho_s a, z)
    std::array<Scaled, 4> penalty;  ///< <mu_s s a, z> on each facet

    [[nodiscard]] double volume(int point) const { return volumes.factor * volumes.matrix.data[point]; }
  };

  SolidOperators(int dim, int order, bool continuous_traces);

  /// Appends a cell's operators to `storage`. `penalty` is the shear modulus times the stabilisation constant, and
  /// `data` is as in SolidCell.
  void append(const double* nodes, double penalty, std::span<const MaterialData> data,
              std::vector<double>& storage) const;
  /// `stored` is what `append` added.
  [[nodiscard]] View view(std::span<const double> stored) const;

  /// The column of a facet's node.
  [[nodiscard]] int trace_column(int facet, int node) const { return trace_columns_[facet * size.trace_nodes + node]; }

  const CellSizes size;
  const CellTables tables;
  const int columns;

 private:
  /// Where each operator of a curved cell starts, after the gradient, and where they end.
  struct Offsets {
    int volumes, mass, penalty, end;
  };

  [[nodiscard]] bool is_straight(const double* nodes) const;
  /// `penalties` has mu_s s for each facet.
  void integrate(const double* nodes, const std::array<double, 4>& penalties, std::span<const MaterialData> data,
                 double* stored) const;
  void integrate_facet(const double* nodes, int facet, double penalty, Matrix moments, Matrix result) const;

  Basis basis_;
  std::vector<int> trace_columns_;
  Offsets at_{};
  std::vector<double> unit_simplex_;
};

}  // namespace piola
