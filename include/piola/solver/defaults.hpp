#pragma once

#include <string>
#include <vector>

#include "piola/solver/block.hpp"

namespace piola {

/// What the options come to.
struct SolverPlan {
  bool direct = false;                      ///< the whole condensed system is factorised
  std::vector<std::string> mumps_prefixes;  ///< of every solver in the tree that uses MUMPS
};

/// Collective. Follows the user's -pc_type options down the tree of blocks, and sets every option that suits a
/// block and that the user has left open.
SolverPlan set_solver_defaults(Block& root);

}  // namespace piola
