#include "piola/program/failures.hpp"

#include <fmt/core.h>

#include <chrono>
#include <thread>

#include "piola/petsc/collective.hpp"

namespace piola {
FailureHandler::FailureHandler(MPI_Comm comm) { MPI_Comm_dup(comm, &comm_); }

FailureHandler::~FailureHandler() { MPI_Comm_free(&comm_); }

Failure FailureHandler::await_all() {
  using namespace std::chrono_literals;
  Failure failure = current_failure();
  const auto deadline = std::chrono::steady_clock::now() + 60s;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(comm_, &request);
  while (std::chrono::steady_clock::now() < deadline) {
    int done = 0;
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    if (done != 0) return failure;
    std::this_thread::sleep_for(1ms);
  }
  fmt::print(stderr, "On rank {}: {}\n", rank_of(comm_), failure.what());
  MPI_Abort(comm_, static_cast<int>(failure.status()));
  return failure;
}

}  // namespace piola
