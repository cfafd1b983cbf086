#pragma once

#include "piola/mesh/coarse/coarse_mesh.hpp"
#include "piola/mesh/coarse/facet_table.hpp"

namespace piola {

/// Moves the interior nodes of the triangles and tetrahedra of a checked mesh so that the map's j-th derivatives are
/// O(h^j). The full order of accuracy needs that (Ciarlet and Raviart, 1972); Gmsh's own placement costs half an
/// order at degree 3, and more above.
///
/// No node of an edge moves, nor one of a curved face on a boundary, on an interface or in a group. A cell whose scaled
/// Jacobian would halve keeps its nodes.
void place_inner_nodes(CoarseMesh& mesh, const FacetTable& facets);

}  // namespace piola
