#pragma once

#include <string>

namespace piola {

/// Throws an input error if `count` overflows a PetscInt. `what` names the mesh.
void check_index_range(const std::string& what, double count);

/// Throws an input error if a mesh of so many cells, spread over `ranks`, overflows PetscInt, or if one rank's share
/// alone exceeds this machine's memory.
void check_mesh_size(const std::string& what, int dim, int order, double cells, int ranks);

}  // namespace piola
