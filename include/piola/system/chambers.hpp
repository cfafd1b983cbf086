#pragma once

#include <petscsys.h>

#include <span>
#include <vector>

namespace piola {

struct Model;

/// A connected part of the fluid that has no open boundary. Its own equations leave a constant in its pressure open.
struct Chamber {
  PetscInt cell;  ///< its first, which is the same on any partition
  bool elastic;   ///< a solid bounds it, and in a transient run sets that constant
  /// The pressures on one facet of that cell, as local indices.
  std::span<const PetscInt> pressures;
};

/// Collective. The chambers whose first cell this rank holds. Throws an input error if the fluid has several parts and
/// nothing sets the pressure in one of them.
std::vector<Chamber> find_chambers(const Model& model);

}  // namespace piola
