#pragma once

#include <vector>

#include "piola/mesh/coarse/coarse_mesh.hpp"

namespace piola {

/// Joins the boundaries of a checked mesh that its file marks as translates of each other: their vertices become the
/// same, and each pair of facets becomes one facet between two cells. The cells keep their own positions.
///
/// `vertex_of` gives each point's vertex, or -1. `facets` is rebuilt if anything is joined. Throws an input error for
/// boundaries that do not match or are turned, and for a mesh with too few cells between them.
void join_periodic_boundaries(const MeshFile& file, const std::vector<PetscInt>& vertex_of, CoarseMesh& mesh,
                              FacetTable& facets);

}  // namespace piola
