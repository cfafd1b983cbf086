#include "piola/petsc/check.hpp"

#include <string>
#include <utility>
#include <vector>

#include "piola/petsc/blame.hpp"

namespace piola {
namespace {

struct PendingError {
  std::exception_ptr exception;
  std::string message;
  std::vector<std::string> calls;
};

PendingError& pending() {
  static PendingError error;
  return error;
}

PetscErrorCode record_error(MPI_Comm /*comm*/, int /*line*/, const char* function, const char* /*file*/,
                            PetscErrorCode code, PetscErrorType type, const char* message, void* /*context*/) {
  if (type == PETSC_ERROR_INITIAL) {
    pending().message = message != nullptr ? message : "";
    pending().calls.clear();
  }
  pending().calls.emplace_back(function != nullptr ? function : "");
  return code;
}

}  // namespace

void throw_petsc_error(int code) {
  const PendingError error = std::exchange(pending(), {});
  if (error.exception) std::rethrow_exception(error.exception);
  throw petsc_failure(code, error.message, error.calls);
}

PetscErrorCode defer_exception() noexcept {
  pending().exception = std::current_exception();
  return PETSC_ERR_LIB;
}

void capture_petsc_errors() { check(PetscPushErrorHandler(record_error, nullptr)); }

}  // namespace piola
