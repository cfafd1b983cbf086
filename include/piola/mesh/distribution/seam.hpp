#pragma once

#include "piola/mesh/mesh.hpp"

namespace piola {

/// Collective, for a mesh with a rotation. Sets each cell's SeamPoints, from the azimuths at which the cells around a
/// vertex, edge or facet see it. So refinement and distribution need not carry them.
void mark_rotated_seam(Mesh& mesh);

}  // namespace piola
