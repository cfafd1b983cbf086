#pragma once

#include <string>
#include <vector>

#include "piola/petsc/option_database.hpp"
#include "piola/petsc/session.hpp"
#include "piola/solver/block.hpp"

namespace piola {

/// Throws an input error for a KSP, PC or SNES type that PETSc lacks, which it would only notice in the first solve.
void check_solver_types(const PetscOptionList& options);

/// Whether the options ask for a factorisation of the whole condensed system.
bool solves_directly();

/// Collective. Follows the user's -pc_type options down the tree of blocks, and sets every option that suits a block
/// and that the user has left open. Returns the prefix of every solver in the tree that uses MUMPS.
std::vector<std::string> set_solver_defaults(Block& root, ScopedDefaults& defaults);

}  // namespace piola
