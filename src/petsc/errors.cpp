#include "piola/petsc/errors.hpp"

#include <new>

namespace piola {

Failure out_of_memory() {
  return solver_error(
      "Out of memory. Use more nodes, a coarser mesh or an iterative solver; -check gives an estimate.");
}

Failure current_failure() {
  try {
    throw;
  } catch (const Failure& failure) {
    return failure;
  } catch (const std::bad_alloc&) {
    return out_of_memory();
  } catch (const std::exception& error) {
    return solver_error(error.what());
  }
}

}  // namespace piola
