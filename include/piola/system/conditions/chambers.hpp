#pragma once

#include <petscsys.h>

#include <span>
#include <string>
#include <vector>

#include "piola/system/stage.hpp"

namespace piola {

struct Model;

/// An enclosed fluid: a connected part of it without a Neumann boundary. Its own equations determine its pressure only
/// up to a constant.
struct Chamber {
  PetscInt cell = -1;    ///< its cell with the least id; -1 on the ranks that do not hold that cell
  bool elastic = false;  ///< a solid bounds it
  /// The local indices of the pressure trace on that cell's facet 0, where Links fixes the constant. Empty on the other
  /// ranks.
  std::vector<PetscInt> pressures{};
  /// An elastic chamber in a steady run keeps its volume, which sets the constant. This names the lumped unknown for
  /// the volume that it has lost; otherwise it is empty.
  std::string volume{};

  /// Whether the Dirichlet data must have a net flow of 0, since no solid moves to make room.
  [[nodiscard]] bool needs_balance(Regime regime) const { return !elastic || regime != Regime::transient; }
};

/// Collective. Also sets each cell's chamber in `chamber_of`, or -1. It needs the model's sides but not its layout, so
/// it leaves the `pressures` empty.
std::vector<Chamber> find_chambers(const Model& model, std::vector<int>& chamber_of);

/// Collective. Shifts the pressure in each rigid chamber to the mean 0, in a local array.
void remove_mean_pressures(const Model& model, std::span<double> values);

}  // namespace piola
