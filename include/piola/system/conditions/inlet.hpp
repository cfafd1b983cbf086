#pragma once

#include <vector>

#include "piola/system/conditions/constraints.hpp"
#include "piola/system/conditions/inlet_profile.hpp"

namespace piola {

/// The Dirichlet velocity of a -bc_flowrate, along the normal:
///
///     u = amplitude * shape + offset.
///
/// The amplitude makes the flow rate exact, counting the nodes on the rim whose values other conditions set. The offset
/// is 0 except for the Womersley profile. That is one implicit time step of developed flow in a long duct of the same
/// section,
///
///     rho dw/dt - mu Laplace(w) = G(t),
///
/// where the shape is the response to the pressure gradient G, and the offset the response to the inlet's past
/// velocity.
class Inlet {
 public:
  /// The inlet on one facet. The arrays are laid out like Side::velocity.
  struct Piece {
    const Side* side;
    std::vector<double> shares;             ///< Constraints::share
    std::vector<double> shape{}, offset{};  ///< an amplitude of 1 gives an inflow of 1
    std::vector<double> weights{};          ///< as `flux_weights`, when the shape was set
  };

  /// Collective.
  Inlet(const Model& model, const Condition& condition, Regime regime, const Constraints& constraints);

  /// Collective. Finds the profile for a stage.
  void begin(const LocalState& state);
  /// Collective. Writes the velocity, on the mesh as `state` displaces it. The rim's must be there already.
  void apply(LocalState& state);

  [[nodiscard]] const Condition& condition() const { return condition_; }
  [[nodiscard]] const std::vector<Piece>& pieces() const { return pieces_; }
  /// The local index of the amplitude, if the inlet is coupled; else -1.
  [[nodiscard]] PetscInt amplitude() const { return amplitude_; }

 private:
  [[nodiscard]] double flow_rate(const LocalState& state) const;
  /// Collective. A local array with `field` times the normal at the unknowns that this inlet sets.
  [[nodiscard]] std::vector<double> along_normal(const std::vector<double>& field, const LocalState& state) const;

  const Model& model_;
  const Condition& condition_;
  Regime regime_;
  InletSection section_;
  std::vector<Piece> pieces_;
  std::vector<PetscInt> own_;  ///< the local indices that it sets, also those on other ranks' facets
  PetscInt amplitude_ = -1;
  std::vector<double> profile_, memory_;  ///< fields of the section, for the shape and the offset
  double shear_per_flow_ = 0;  ///< the mean square of the developed profile's shear rate, at a flow rate of 1
};

/// The integrals <n, zb> over a side whose nodes lie at `positions`. Their product with the velocity trace is the
/// outflow.
std::vector<double> flux_weights(const Model& model, const Side& side, const std::vector<double>& positions);

/// The velocity at entry `a` of a side. In a static problem the solid's is 0, and its unknown holds a displacement.
inline double velocity_at(const Model& model, Regime regime, const LocalState& state, const Side& side, int a) {
  return is_static(regime) && model.is_solid_node(side, a) ? 0 : state.values[side.velocity[a]];
}

}  // namespace piola
