#pragma once

#include <petscsys.h>

#include <span>
#include <string>
#include <vector>

#include "piola/system/stage.hpp"

namespace piola {

struct Model;

/// A connected part of the fluid that has no open boundary. Its own equations leave a constant in its pressure open.
struct Chamber {
  PetscInt cell = -1;    ///< its first, which is the same on any partition; -1 on the ranks that do not hold that
  bool elastic = false;  ///< a solid bounds it
  /// The pressures on one facet of that cell, as local indices. Empty on the other ranks.
  std::vector<PetscInt> pressures{};
  /// An elastic chamber in a steady run keeps its volume, which sets the constant. This names the lumped unknown for
  /// the volume that it has lost; otherwise it is empty.
  std::string volume{};

  /// Whether the given flows must sum to 0, since no solid can give way to them.
  [[nodiscard]] bool needs_balance(Regime regime) const { return !elastic || regime != Regime::transient; }
};

/// Collective. It needs the model's sides but not its layout, so it leaves the `pressures` empty.
std::vector<Chamber> find_chambers(const Model& model, std::vector<int>& chamber_of);

/// Collective. Shifts the pressure in each rigid chamber to the mean 0, in a local array.
void remove_mean_pressures(const Model& model, std::span<double> values);

}  // namespace piola
