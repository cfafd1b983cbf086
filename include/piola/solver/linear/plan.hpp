#pragma once

#include <string>
#include <vector>

#include "piola/petsc/session.hpp"
#include "piola/solver/spaces/block.hpp"

namespace piola {

/// What the solver tree must do, and what failures have taught so far.
struct SolverNeeds {
  bool exact = false;          ///< a solve must keep all its digits, so a direct one stays in double precision
  bool automatic = false;      ///< Piola picks an iterative solver; see `iterates_by_default`
  bool pieces = false;         ///< ILU has been slow, and direct pieces take its place as the smoother
  bool robust = false;         ///< that one has failed, and gets more smoothing
  bool full_pivoting = false;  ///< `frontal` has failed, and MUMPS replaces it wherever the user has not chosen it
};

/// The description of a solver tree: every setting that suits a block and that the user has left open. PETSc creates
/// the inner solvers itself and reads their settings from its options, so each has the name of its option.
struct SolverPlan {
  PetscOptionList settings;
  bool direct = false;           ///< one factorisation of the whole system
  bool checks_factor = false;    ///< that is `frontal`, applied once, with no Krylov method to notice an error
  bool reads_view = false;       ///< the preconditioner takes a block view, and needs no AIJ matrix
  bool single_products = false;  ///< inside the preconditioner, which only a flexible Krylov method allows
  bool chose_frontal = false;
  std::vector<std::string> mumps;  ///< the prefixes of its solvers
  Block* bddc = nullptr;           ///< the solid's block, if PCBDDC solves it
};

/// Collective. Follows the user's options down the tree of blocks, and tells each block its splits and its use. It
/// changes no option.
SolverPlan plan_solver(Block& root, const SolverNeeds& needs);

}  // namespace piola
