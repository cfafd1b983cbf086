#pragma once

#include "piola/mesh/coarse_mesh.hpp"
#include "piola/mesh/facet_table.hpp"

namespace piola {

/// Throws an input error, with a position, for cells that are flat, fold or overlap, and for a fluid and a solid that
/// touch without sharing facets. Adds a notice where a region is slit, or where fluid and solid never meet.
void check_coarse_mesh(CoarseMesh& mesh, const FacetTable& facets);

/// Throws an input error for a cell of this rank that refinement or a lower order has made flat or folded.
void check_final_cells(const Mesh& mesh);

}  // namespace piola
