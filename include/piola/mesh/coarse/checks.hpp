#pragma once

#include "piola/mesh/cell_map.hpp"
#include "piola/mesh/coarse/coarse_mesh.hpp"
#include "piola/mesh/coarse/facet_table.hpp"

namespace piola {

/// Throws an input error, with a position, for cells that are flat, inverted or overlap, and for a fluid and a solid
/// that touch without sharing facets. Adds a notice where a region is slit, or where fluid and solid never meet.
void check_coarse_mesh(CoarseMesh& mesh, const FacetTable& facets);

/// Throws an input error if refinement or a lower order has made a cell of `mesh` degenerate or inverted.
/// `is_positive` is the sign that its Jacobian determinant should have.
void check_final_cell(const CoarseMesh& mesh, const CellMap& map, CellNodes nodes, bool is_positive);

}  // namespace piola
