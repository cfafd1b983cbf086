#pragma once

#include <petscsys.h>

#include "piola/petsc/check.hpp"
#include "piola/petsc/owned.hpp"

namespace piola {

/// The object that PetscObjectCompose has attached under a name, or null.
template <class Handle>
Handle composed(PetscObject holder, const char* name) {
  PetscObject found = nullptr;
  check(PetscObjectQuery(holder, name, &found));
  return reinterpret_cast<Handle>(found);
}

/// Attaches a non-owning pointer to a PETSc object.
inline void compose_pointer(PetscObject holder, const char* name, void* pointer) {
  Owned<PetscContainer> container;
  check(PetscContainerCreate(PETSC_COMM_SELF, container.out()));
  check(PetscContainerSetPointer(container, pointer));
  check(PetscObjectCompose(holder, name, container.object()));
}

/// That pointer, or null.
inline void* composed_pointer(PetscObject holder, const char* name) {
  void* pointer = nullptr;
  if (auto* container = composed<PetscContainer>(holder, name)) check(PetscContainerGetPointer(container, &pointer));
  return pointer;
}

}  // namespace piola
