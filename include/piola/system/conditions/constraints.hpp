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

/// The essential (Dirichlet and slip) conditions. An unknown is "fixed" if its value is given. A node that is
/// constrained in some directions only has a projector P on the free ones. With the given value g, called the target,
/// the equations F(u) = 0 become
///
///     fixed unknown        u - g = 0
///     partly free node     P F(P u + g) + (I - P) u - g = 0,    where P g = 0
///
/// so constrained unknowns stay in the system, with an identity on the diagonal. Rule::precedence says which condition
/// wins at a shared node. Indices are local ones of the Layout, and all ranks that hold an unknown agree on its
/// constraint.
///
/// In a periodic sector the constraints act on the originals, and a node on the axis can only move along it.
class Constraints {
 public:
  /// A partly free node, on a slip boundary or with only some Dirichlet components: the index of its first component,
  /// and P.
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
  /// The weight of a side's Dirichlet data in its entry `a`: 1 / n if it is one of the n sides with the highest
  /// precedence there, else 0.
  [[nodiscard]] double share(const Side& side, int a) const;

  /// Sets g from the fixed and Dirichlet entries of `values`.
  void take_targets(std::span<const double> values, std::span<double> targets) const;
  /// Sets u = g at the fixed unknowns, and u = P u + g at the partly free nodes.
  void impose(std::span<const double> targets, std::span<double> values) const;

 private:
  static constexpr PetscInt free_role = -1, fixed_role = -2;

  /// P, and the lifting L that gives g = L u from the node's Dirichlet components. L also corrects the other
  /// components, so that g meets the slip conditions.
  struct Node {
    Tensor free{}, lift{};
  };
  /// A condition u.n = 0 at a node. It counts as met if n is within `angle` of being normal to all directions that are
  /// still free.
  struct Normal {
    PetscInt first;
    Point direction;
    double angle;
  };

  /// The condition at an entry of a local array, rotated to its original if that is an image.
  [[nodiscard]] Normal normal_at(PetscInt first, const Point& direction, double angle) const;
  void rank_dirichlet_data(Regime regime);
  void constrain_velocities(Regime regime);
  void constrain_mesh();
  /// Collective. Constrains the nodes whose first component is marked on some rank: first the `given` components, then
  /// the directions of the `normals`.
  void constrain(std::vector<double> marks, const std::vector<bool>& given, const std::vector<Normal>& normals);
  void remove_normals(const std::vector<Normal>& normals, std::map<PetscInt, Node>& nodes) const;
  void fix(PetscInt first, int count);

  const Model& model_;
  int dim_;
  std::vector<PetscInt> roles_;  ///< `free_role`, `fixed_role`, or an index into `slips_`
  std::vector<PetscInt> fixed_;
  std::vector<Slip> slips_;
  std::vector<std::pair<PetscInt, Tensor>> lifts_;  ///< of the nodes with only some Dirichlet components
  std::vector<double> precedences_, winners_;       ///< the highest precedence, and how many sides have it
  std::vector<bool> coupled_;
  bool has_coupled_inlet_ = false;
};

/// Collective. Throws an input error if a static problem leaves a rigid-body motion of some part of the solid free,
/// which would make it singular.
void check_solid_is_held(const Model& model, Regime regime);

}  // namespace piola
