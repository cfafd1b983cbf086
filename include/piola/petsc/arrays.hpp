#pragma once

#include <petscvec.h>

#include <span>
#include <type_traits>

#include "piola/petsc/check.hpp"

namespace piola {

/// This rank's entries of a vector: VecGetArray on construction, and VecRestoreArray on destruction.
template <class Number>
class VecEntries : public std::span<Number> {
 public:
  explicit VecEntries(Vec vector) : vector_(vector) {
    PetscInt count = 0;
    check(VecGetLocalSize(vector, &count));
    if constexpr (std::is_const_v<Number>) {
      check(VecGetArrayRead(vector, &array_));
    } else {
      check(VecGetArray(vector, &array_));
    }
    std::span<Number>::operator=({array_, static_cast<std::size_t>(count)});
  }
  VecEntries(const VecEntries&) = delete;
  VecEntries& operator=(const VecEntries&) = delete;
  ~VecEntries() {
    if constexpr (std::is_const_v<Number>) {
      static_cast<void>(VecRestoreArrayRead(vector_, &array_));
    } else {
      static_cast<void>(VecRestoreArray(vector_, &array_));
    }
  }

 private:
  Vec vector_;
  Number* array_ = nullptr;
};

using ReadEntries = VecEntries<const double>;
using WriteEntries = VecEntries<double>;

}  // namespace piola
