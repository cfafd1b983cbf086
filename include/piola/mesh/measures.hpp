#pragma once

#include <span>

#include "piola/mesh/coarse/coarse_mesh.hpp"
#include "piola/mesh/coarse/facet_table.hpp"

// What a mesh's coordinates tell about the file and about the geometry that was meshed.

namespace piola {

/// How far rounding may have moved a coordinate of the vertices in a file: to a number of decimals, to a number of
/// significant digits, or to single precision. At least the round-off of double precision.
double coordinate_error_of(const MeshFile& file);

/// Sets Facet::is_faceted on the flat facets of a region's surface whose every vertex lies on a kink of under 50
/// degrees, as on a polygon that approximates a curve. A single crease therefore marks nothing.
/// With `is_straightened`, curved facets count as flat.
void mark_faceted_walls(CoarseMesh& mesh, const FacetTable& facets, bool is_straightened);

}  // namespace piola
