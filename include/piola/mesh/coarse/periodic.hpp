#pragma once

#include <vector>

#include "piola/mesh/coarse/coarse_mesh.hpp"

namespace piola {

/// Joins the boundaries of a checked mesh that its file marks as translated or rotated copies of each other: their
/// vertices become the same, and each pair of facets becomes one facet between two cells. The cells keep their own
/// positions. All rotations must be one and the same, or its inverse, and then all translations must be along its axis.
/// It is stored in `mesh.rotation`.
///
/// `scale` takes the file's coordinates to the mesh's, and `vertex_of` gives each point's vertex, or -1. `facets` is
/// rebuilt if anything is joined. Throws an input error for any other map, for boundaries that do not match, and for a
/// mesh with too few cells between them.
void join_periodic_boundaries(const MeshFile& file, double scale, const std::vector<PetscInt>& vertex_of,
                              CoarseMesh& mesh, FacetTable& facets);

}  // namespace piola
