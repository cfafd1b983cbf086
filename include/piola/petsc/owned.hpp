#pragma once

#include <petscsys.h>

#include <utility>

namespace piola {

/// The one owner of a PETSc object. It converts to the raw handle, a borrowed reference that must not be destroyed.
template <class Handle>
class Owned {
 public:
  Owned() = default;
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  Owned(Owned&& other) noexcept : handle_(other.release()) {}
  Owned& operator=(Owned&& other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  ~Owned() { reset(); }

  operator Handle() const { return handle_; }  // NOLINT(google-explicit-constructor)
  [[nodiscard]] Handle get() const { return handle_; }
  [[nodiscard]] PetscObject object() const { return reinterpret_cast<PetscObject>(handle_); }
  /// Where a PETSc constructor writes the new handle. Drops the present one.
  Handle* out() {
    reset();
    return &handle_;
  }
  /// Hands the object to a new owner.
  Handle release() { return std::exchange(handle_, nullptr); }
  void reset() {
    static_cast<void>(PetscObjectDestroy(reinterpret_cast<PetscObject*>(&handle_)));
    handle_ = nullptr;
  }

 private:
  Handle handle_ = nullptr;
};

/// Another owner for an object, by PetscObjectReference.
template <class Handle>
Owned<Handle> shared(Handle handle) {
  Owned<Handle> owner;
  static_cast<void>(PetscObjectReference(reinterpret_cast<PetscObject>(handle)));
  *owner.out() = handle;
  return owner;
}

}  // namespace piola
