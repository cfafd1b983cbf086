#pragma once

#include <map>
#include <span>
#include <vector>

#include "piola/system/model.hpp"
#include "piola/system/stage.hpp"

namespace piola {

/// Whether a regime solves for the lumped unknowns.
inline bool solves_lumped(Regime regime) { return solves_fluid(regime) && solves_solid(regime); }
/// Whether a regime leaves the unknowns of a kind at their first values.
bool is_held_in(Regime regime, Unknown kind);

/// Which unknowns are not free: those with a given value, and nodes that may only move along a surface or a line.
/// Rule::precedence says which condition wins at a shared node. All arrays are local arrays of the Layout, and all
/// ranks that hold an unknown agree on it.
class Constraints {
 public:
  /// A node whose components start at `first`, and the projector on the directions that it is free in. A node with
  /// only some components given is one too.
  struct Slip {
    PetscInt first;
    Tensor free;
  };

  /// Collective.
  Constraints(const Model& model, Regime regime);

  /// True if all components of its node are constrained.
  [[nodiscard]] bool is_fixed(PetscInt index) const { return roles_[index] == fixed_role; }
  /// The slip constraint of the node that starts at `index`, or null.
  [[nodiscard]] const Slip* slip_at(PetscInt index) const {
    return roles_[index] >= 0 ? &slips_[roles_[index]] : nullptr;
  }
  [[nodiscard]] const std::vector<PetscInt>& fixed() const { return fixed_; }
  [[nodiscard]] const std::vector<Slip>& slips() const { return slips_; }

  /// The precedence of the Dirichlet data that a velocity takes; 0 for none.
  [[nodiscard]] double precedence(PetscInt index) const { return precedences_[index]; }
  /// True for a velocity of a coupled inlet. It stays an unknown, whose equation is that of the inlet.
  [[nodiscard]] bool is_coupled(PetscInt index) const { return coupled_[index]; }
  [[nodiscard]] bool has_coupled_inlet() const { return has_coupled_inlet_; }
  /// True for a velocity that a condition sets, directly or through the solid's displacement.
  [[nodiscard]] bool is_dirichlet(PetscInt index) const { return precedences_[index] > 0 && !coupled_[index]; }
  /// The weight of a side's data in its entry `a`: 0 if it has none or others win, else one over the winners' number.
  [[nodiscard]] double share(const Side& side, int a) const;

  /// Sets the targets of all constraints from the fixed and Dirichlet entries of `values`.
  void take_targets(std::span<const double> values, std::span<double> targets) const;
  /// Gives the fixed entries their targets, and likewise the directions in which a node is not free.
  void impose(std::span<const double> targets, std::span<double> values) const;

 private:
  static constexpr PetscInt free_role = -1, fixed_role = -2;

  /// The projector on a node's free directions, and the map from its Dirichlet components to the rest of it.
  struct Node {
    Tensor free{}, lift{};
  };
  /// A direction in which a side forbids a node to move, unless the free ones are within `angle` of normal to it.
  struct Normal {
    PetscInt first;
    Point direction;
    double angle;
  };

  void rank_dirichlet_data(Regime regime);
  void constrain_velocities(Regime regime);
  void constrain_mesh();
  /// Collective. Constrains the nodes that some rank marks at their first component. The `given` components
  /// are taken from them, and then the normals.
  void constrain(std::vector<double> marks, const std::vector<bool>& given, const std::vector<Normal>& normals);
  void remove_normals(const std::vector<Normal>& normals, std::map<PetscInt, Node>& nodes) const;
  void fix(PetscInt first, int count);

  const Model& model_;
  int dim_;
  std::vector<PetscInt> roles_;
  std::vector<PetscInt> fixed_;
  std::vector<Slip> slips_;
  std::vector<std::pair<PetscInt, Tensor>> lifts_;  ///< of the nodes with only some Dirichlet components
  std::vector<double> precedences_, winners_;
  std::vector<bool> coupled_;
  bool has_coupled_inlet_ = false;
};

bool pressure_floats(const Model& model, Regime regime);

/// Collective. Throws an input error if a static solve would leave any part of the solid free to shift or turn.
void check_solid_is_held(const Model& model, Regime regime);

}  // namespace piola
