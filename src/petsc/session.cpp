#include "piola/petsc/session.hpp"

#include <dlfcn.h>

#include <cstdlib>

#include "piola/petsc/check.hpp"

namespace piola {
namespace {

/// Ranks already fill the cores, so OpenBLAS gets one thread unless the user has chosen.
void limit_blas_threads() {
  if (std::getenv("OPENBLAS_NUM_THREADS") != nullptr || std::getenv("OMP_NUM_THREADS") != nullptr) return;
  if (void* set_threads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads")) {
    reinterpret_cast<void (*)(int)>(set_threads)(1);
  }
}

}  // namespace

MpiSession::MpiSession() {
  int running = 0;
  MPI_Initialized(&running);
  started_here_ = running == 0;
  if (started_here_) MPI_Init(nullptr, nullptr);
}

MpiSession::~MpiSession() {
  if (started_here_) MPI_Finalize();
}

Session::Session(const PetscOptionList& options) {
  limit_blas_threads();
  capture_petsc_errors();
  check(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));
  for (const auto& [name, value] : options) {
    check(PetscOptionsSetValue(nullptr, ("-" + name).c_str(), value.empty() ? nullptr : value.c_str()));
  }
  check(PetscInitializeNoArguments());
}

Session::~Session() { static_cast<void>(PetscFinalize()); }

}  // namespace piola
