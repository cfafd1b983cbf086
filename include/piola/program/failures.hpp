#pragma once

#include <petscsys.h>

#include "piola/petsc/errors.hpp"

namespace piola {

/// Ends a run that has failed. Nearly every failure is thrown on all ranks; this tells those from one that is not.
class FailureHandler {
 public:
  /// Collective.
  explicit FailureHandler(MPI_Comm comm);
  FailureHandler(const FailureHandler&) = delete;
  FailureHandler& operator=(const FailureHandler&) = delete;
  ~FailureHandler();

  /// Call it in a catch block. Returns the exception as a Failure once all ranks have come. If they do not, it prints
  /// the message and aborts them all.
  Failure await_all();

 private:
  MPI_Comm comm_ = MPI_COMM_NULL;
};

}  // namespace piola
