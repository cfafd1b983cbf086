#pragma once

#include <vector>

#include "piola/solver/spaces/space.hpp"

namespace piola {

/// A compact piece of one rank's rows, and the same with one layer of neighbours.
struct Subdomain {
  Owned<IS> inner, outer;
};

/// Collective. Cuts each rank's rows into pieces of whole facets or vertices, with about `size` rows each however fine
/// the mesh is. A rank without rows gets one empty piece.
std::vector<Subdomain> cut_into_subdomains(const Space& space, Mat matrix, PetscInt size);

}  // namespace piola
