#pragma once

#include "piola/mesh/coarse/coarse_mesh.hpp"
#include "piola/mesh/coarse/facet_table.hpp"

namespace piola {

/// Moves the nodes inside the triangles and tetrahedra of a checked mesh to where the map's terms of degree j are of
/// size h^j. The full order of accuracy needs that (Ciarlet and Raviart, 1972); Gmsh's own placement costs half an
/// order at degree 3, and more above.
///
/// No node of an edge moves, nor one of a curved face on a boundary, on an interface or in a group. A cell that would
/// get much nearer to folding keeps its nodes.
void place_inner_nodes(CoarseMesh& mesh, const FacetTable& facets);

}  // namespace piola
