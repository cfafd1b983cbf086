#include "piola/petsc/check.hpp"

#include <fmt/core.h>

#include <string>
#include <utility>

namespace piola {
namespace {

struct PendingError {
  std::exception_ptr exception;
  std::string message;
};

PendingError& pending() {
  static PendingError error;
  return error;
}

PetscErrorCode record_error(MPI_Comm /*comm*/, int /*line*/, const char* function, const char* /*file*/,
                            PetscErrorCode code, PetscErrorType type, const char* message, void* /*context*/) {
  if (type == PETSC_ERROR_INITIAL) {
    pending().message =
        fmt::format("{} (in {})", message != nullptr ? message : "", function != nullptr ? function : "");
  }
  return code;
}

/// The errors that PETSc raises when its options ask for something unknown or impossible.
bool comes_from_options(int code) {
  return code == PETSC_ERR_ARG_UNKNOWN_TYPE || code == PETSC_ERR_ARG_OUTOFRANGE || code == PETSC_ERR_ARG_WRONG ||
         code == PETSC_ERR_ARG_INCOMP || code == PETSC_ERR_SUP || code == PETSC_ERR_USER ||
         code == PETSC_ERR_USER_INPUT || code == PETSC_ERR_ARG_WRONGSTATE || code == PETSC_ERR_MISSING_FACTOR;
}

}  // namespace

void throw_petsc_error(int code) {
  const PendingError error = std::exchange(pending(), {});
  if (error.exception) std::rethrow_exception(error.exception);
  if (comes_from_options(code)) {
    throw input_error(
        fmt::format("PETSc refuses its options: {}. Check the -ts_, -snes_, -ksp_ and -pc_ options.", error.message));
  }
  if (code == PETSC_ERR_MEM) throw out_of_memory();
  if (code == PETSC_ERR_FILE_OPEN || code == PETSC_ERR_FILE_WRITE) {
    throw output_error(fmt::format("PETSc could not write a file: {}. Check the paths of its viewers.", error.message));
  }
  throw solver_error(fmt::format("PETSc failed with error {}: {}.", code, error.message));
}

PetscErrorCode defer_exception() noexcept {
  pending().exception = std::current_exception();
  return PETSC_ERR_LIB;
}

void capture_petsc_errors() { check(PetscPushErrorHandler(record_error, nullptr)); }

}  // namespace piola
