#pragma once

#include <vector>

#include "piola/mesh/mesh.hpp"

namespace piola {

/// Collective. Builds `mesh.dm` and `mesh.facets` from each rank's cells and nodes. On entry a cell's vertices are
/// global numbers below `vertex_count`, and `cell_facets` describes its facets; on return its vertices, edges and
/// facets are those of the DMPlex.
void build_plex(Mesh& mesh, PetscInt vertex_count, const std::vector<std::array<Facet, 4>>& cell_facets);

/// Collective. Gives the DMPlex what PETSc's viewers and checks need and the solver does not: its vertices'
/// coordinates, the labels "Cell Sets" and "Face Sets" with the groups' numbers, and the labels "fluid", "solid" and
/// "interface".
void describe_plex(const Mesh& mesh);

/// Collective. With -dm_view, calls `describe_plex` and views the DMPlex.
void view_plex_from_options(const Mesh& mesh);

}  // namespace piola
