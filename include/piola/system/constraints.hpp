#pragma once

#include <span>
#include <vector>

#include "piola/system/model.hpp"
#include "piola/system/stage.hpp"

namespace piola {

/// Which unknowns are not free: those with a given value, and nodes that may only move along a surface or a line.
/// All arrays are local arrays of the Layout, ghosts included.
class Constraints {
 public:
  /// A node whose components start at `first`, and the projector on the directions that it is free in.
  struct Guide {
    PetscInt first;
    Tensor free;
  };

  /// Collective.
  Constraints(const Model& model, Regime regime);

  [[nodiscard]] bool is_fixed(PetscInt index) const { return roles_[index] == fixed_role; }
  /// The guide of the node that starts at `index`, or null.
  [[nodiscard]] const Guide* guide_at(PetscInt index) const {
    return roles_[index] >= 0 ? &guides_[roles_[index]] : nullptr;
  }
  [[nodiscard]] const std::vector<PetscInt>& fixed() const { return fixed_; }
  [[nodiscard]] const std::vector<Guide>& guides() const { return guides_; }

  /// Gives the fixed entries their targets, and takes from guided nodes what they are not free in.
  void impose(std::span<const double> targets, std::span<double> values) const;

 private:
  static constexpr PetscInt free_role = -1, fixed_role = -2;

  void constrain_velocities(const Model& model, Regime regime);
  void constrain_mesh(const Model& model);
  void fix(PetscInt first, int count);
  void guide(PetscInt first, const Tensor& free);

  int dim_;
  std::vector<PetscInt> roles_;
  std::vector<PetscInt> fixed_;
  std::vector<Guide> guides_;
};

/// Whether the velocity on a side is given, as it is on a wall and on a clamp.
bool has_given_velocity(const Side& side);

/// Whether the equations leave a constant in the pressure open.
bool pressure_floats(const Model& model, Regime regime);

/// Collective. Throws an input error if a static solve would leave any part of the solid free to shift or turn.
void check_solid_is_held(const Model& model, Regime regime);

}  // namespace piola
