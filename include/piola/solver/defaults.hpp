#pragma once

#include <string>
#include <vector>

#include "piola/petsc/option_database.hpp"
#include "piola/solver/block.hpp"

namespace piola {

/// Whether the options ask for a factorisation of the whole condensed system.
bool solves_directly();

/// Collective. Follows the user's -pc_type options down the tree of blocks, and sets every option that suits a block
/// and that the user has left open. Returns the prefix of every solver in the tree that uses MUMPS.
std::vector<std::string> set_solver_defaults(Block& root, ScopedDefaults& defaults);

}  // namespace piola
