#pragma once

#include <petscpartitioner.h>
#include <petscsnes.h>

#include "piola/petsc/check.hpp"

// All that differs between the releases of PETSc from 3.18 on. No other file asks for the version.

namespace piola {

/// What MatSetOperation and MatShellSetOperation take a function as.
#if PETSC_VERSION_GE(3, 24, 0)
using ShellOperation = PetscErrorCodeFn*;
#else
using ShellOperation = void (*)();
#endif

/// The line search that takes Newton's whole step.
#if PETSC_VERSION_GE(3, 26, 0)
inline constexpr SNESLineSearchType whole_step_search = SNESLINESEARCHNONE;
#else
inline constexpr SNESLineSearchType whole_step_search = SNESLINESEARCHBASIC;
#endif

/// Gives `ksp` a DM for its splits and levels, but not for its operators or vectors.
inline void set_passive_dm(KSP ksp, DM dm) {
  check(KSPSetDM(ksp, dm));
#if PETSC_VERSION_GE(3, 25, 0)
  check(KSPSetDMActive(ksp, KSP_DMACTIVE_ALL, PETSC_FALSE));
#else
  check(KSPSetDMActive(ksp, PETSC_FALSE));
#endif
}

/// PetscPartitionerPartition with weights on the vertices alone. Later releases also take some for the edges.
template <auto partition = &PetscPartitionerPartition>
void partition_graph(PetscPartitioner partitioner, PetscInt parts, PetscInt count, PetscInt* starts,
                     PetscInt* neighbours, PetscSection weights, PetscSection sizes, IS* members) {
  if constexpr (requires {
                  partition(partitioner, parts, count, starts, neighbours, weights, nullptr, sizes, members);
                }) {
    check(partition(partitioner, parts, count, starts, neighbours, weights, nullptr, sizes, members));
  } else {
    check(partition(partitioner, parts, count, starts, neighbours, weights, nullptr, nullptr, sizes, members));
  }
}

}  // namespace piola
