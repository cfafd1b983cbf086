#pragma once

#include <petscsys.h>

#include "piola/petsc/errors.hpp"

namespace piola {

/// Ends a run that has failed. Nearly every failure is thrown on all ranks; one that is not would leave the others
/// waiting in a collective call.
class FailureHandler {
 public:
  /// Collective.
  explicit FailureHandler(MPI_Comm comm);
  FailureHandler(const FailureHandler&) = delete;
  FailureHandler& operator=(const FailureHandler&) = delete;
  ~FailureHandler();

  /// Call it in a catch block. Returns the exception as a Failure once all ranks have called it. If they have not
  /// within a minute, it prints the message and calls MPI_Abort.
  Failure await_all();

 private:
  MPI_Comm comm_ = MPI_COMM_NULL;
};

}  // namespace piola
