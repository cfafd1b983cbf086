#pragma once

#include "piola/element/dense.hpp"
#include "piola/element/tables.hpp"

namespace piola {

/// Writes the matrix that extends a displacement into one initial cell: a Laplacian, or an elastic body whose
/// Poisson ratio is 0.3. It has `dim` rows a node.
void mesh_stiffness(const WeightedPoints& at, int dim, const double* nodes, bool elastic, double weight, Matrix result);

}  // namespace piola
