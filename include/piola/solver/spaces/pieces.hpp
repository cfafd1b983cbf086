#pragma once

#include <vector>

#include "piola/solver/spaces/space.hpp"

namespace piola {

inline constexpr int usual_piece_cells = 80;

/// Collective. Cuts this rank's cells into compact pieces of about `cells` each, by METIS. Returns for each piece the
/// global numbers, ascending, of the rows of a space of traces that lie on its cells. Neighbouring pieces share the
/// rows on their common facets.
std::vector<std::vector<PetscInt>> cut_into_pieces(const Space& space, PetscInt cells);

/// Collective. Whether more than a few of the fluid's cells are far thinner than they are wide.
bool has_boundary_layers(const Model& model);

}  // namespace piola
