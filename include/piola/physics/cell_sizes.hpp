#pragma once

#include "piola/element/basis.hpp"

namespace piola {

/// The numbers of a cell's unknowns, and where each field starts in its closure: the cell's own unknowns with those
/// of its facets and nodes. Every kernel relies on this order. Traces come facet by facet, and vectors node by node.
///
///     fluid:  p | U | ub | pb | eta
///     solid:  v | vb,  and d | db alike
struct CellSizes {
  constexpr CellSizes(int dimension, int degree) : dim(dimension), order(degree) {}

  int dim;
  int order;
  int facets = dim + 1;
  int nodes = polynomial_count(dim, order);
  int low_nodes = polynomial_count(dim, order - 1);  ///< of degree k - 1, as p and the weak gradients are
  int trace_nodes = polynomial_count(dim - 1, order);
  int cell_vector = nodes * dim;
  int trace_vector = trace_nodes * dim;

  int velocity = low_nodes;
  int velocity_traces = velocity + cell_vector;  ///< also the number of a fluid cell's own unknowns
  int pressure_traces = velocity_traces + facets * trace_vector;
  int mesh = pressure_traces + facets * trace_nodes;  ///< also the number of a fluid cell's equations
  int fluid = mesh + cell_vector;
  int solid = cell_vector + facets * trace_vector;
};

}  // namespace piola
