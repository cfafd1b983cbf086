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

/// The prefixes of the direct solvers in the tree that can be given another try.
struct DirectSolvers {
  std::vector<std::string> frontal;  ///< those that the user has not chosen
  std::vector<std::string> mumps;
};

/// Collective. Follows the user's -pc_type options down the tree of blocks, and sets every option that suits a block
/// and that the user has left open. With `exact`, a direct solve of the whole system keeps all its digits.
DirectSolvers set_solver_defaults(Block& root, bool exact, ScopedDefaults& defaults);

}  // namespace piola
