#pragma once

#include "piola/element/basis.hpp"

namespace piola {

/// How many unknowns a cell has, and where each kind starts in its closure. Vectors are stored node by node.
///
///     fluid:  pressure | reference velocity | velocity traces | pressure traces | mesh displacement
///     solid:  velocity | velocity traces,  and the displacement alike
struct CellSizes {
  constexpr CellSizes(int dimension, int degree) : dim(dimension), order(degree) {}

  int dim;
  int order;
  int facets = dim + 1;
  int nodes = polynomial_count(dim, order);
  int low_nodes = polynomial_count(dim, order - 1);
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

/// Calls `make.template operator()<order>()` for an order from 1 to 4.
template <class Make>
auto for_order(int order, const Make& make) {
  if (order == 1) return make.template operator()<1>();
  if (order == 2) return make.template operator()<2>();
  if (order == 3) return make.template operator()<3>();
  return make.template operator()<4>();
}

}  // namespace piola
