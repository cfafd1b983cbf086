#pragma once

#include <mpi.h>

#include <string>

#include "piola/input/case.hpp"
#include "piola/mesh/mesh.hpp"

namespace piola {

/// The peak that a case will reach with the solver that PETSc's options ask for, in bytes over all ranks.
double memory_estimate(const Case& setup, const MeshSize& mesh, int ranks);

/// Collective. Throws an input error if the estimate is above -memory_limit, or else above the memory at hand.
void check_memory(MPI_Comm comm, const Case& setup, const MeshSize& mesh);

/// Collective. The peak resident memory so far, as text for the user.
std::string peak_memory_text(MPI_Comm comm);

}  // namespace piola
