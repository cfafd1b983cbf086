#pragma once

#include <petscsys.h>

#include <exception>

#include "piola/petsc/errors.hpp"

namespace piola {

/// Throws for a PETSc error code: the exception that a `guarded` callback caught, or else a Failure with PETSc's words.
[[noreturn]] void throw_petsc_error(int code);

/// Throws unless a PETSc or MPI call succeeded.
inline void check(int code) {
  if (code != 0) throw_petsc_error(code);
}

/// Keeps the exception in flight for the next `check`, and returns the code to hand to PETSc.
PetscErrorCode defer_exception() noexcept;

/// Runs the body of a PETSc callback, so that no exception passes through C.
template <class Body>
PetscErrorCode guarded(Body&& body) noexcept {
  try {
    body();
    return static_cast<PetscErrorCode>(0);
  } catch (...) {
    return defer_exception();
  }
}

/// Makes PETSc keep its first error message for `check` in place of printing a traceback on every rank.
void capture_petsc_errors();

}  // namespace piola
