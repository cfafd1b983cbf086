#pragma once

#include <string>
#include <vector>

#include "piola/petsc/errors.hpp"
#include "piola/petsc/session.hpp"

namespace piola {

/// Tells `petsc_failure` which of PETSc's options are the user's own.
void note_user_options(const PetscOptionList& options);

/// The Failure for an error of PETSc's. `calls` is its traceback, innermost function first. It is bad
/// input only where the user's options can be the cause.
Failure petsc_failure(int code, const std::string& message, const std::vector<std::string>& calls);

}  // namespace piola
