#pragma once

#include <vector>

#include "piola/mesh/mesh.hpp"

namespace piola {

/// Collective. Builds `mesh.dm` with its coordinates and labels, and `mesh.facets`, from the cells and nodes of each
/// rank. On entry a cell's vertices are numbers below `vertex_count` in the whole mesh, and `cell_facets` describes its
/// facets; on return its vertices, edges and facets are those of the DMPlex.
void build_plex(Mesh& mesh, PetscInt vertex_count, const std::vector<std::array<Facet, 4>>& cell_facets);

}  // namespace piola
