#pragma once

#include <string>

#include "piola/petsc/session.hpp"
#include "piola/system/model.hpp"

namespace piola {

/// Throws an input error for a KSP, PC or SNES type that PETSc lacks, which it would only notice in the first solve,
/// and for a type of matrix that cannot work.
void check_solver_types(const PetscOptionList& options);

/// Collective. Whether the user has named no preconditioner, and the case is one for which Piola picks an iterative
/// one.
bool iterates_by_default(const Model& model);

/// Collective. Whether the whole condensed system is factorised.
bool solves_directly(const Model& model);
/// The same before the mesh is refined and distributed, from an estimate of the condensed unknowns.
bool solves_directly(const Case& setup, int dim, bool has_fluid, double unknowns);

/// Collective. Whether a direct solve may take over if that choice fails. In 3D it would need up to 10 GB.
bool can_afford_direct_solve(const Model& model);

/// Collective. Whether the flow's smoother is direct solves on pieces. ILU is cheaper, but fails on continuous traces,
/// and is slow in boundary layers and in steady 3D flow.
bool smooths_by_pieces(const Model& model, bool steady);
/// As in cluster.opts.
bool solves_solid_by_bddc();

/// Collective. The linear solver in a few words, for the summary of a run.
std::string solver_text(const Model& model);

/// Whether no option under a prefix names a preconditioner. One of PETSc's factorisations, or of Schwarz around them,
/// counts as naming those.
bool leaves_preconditioner_open(const std::string& prefix);

}  // namespace piola
