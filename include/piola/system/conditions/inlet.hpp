#pragma once

#include <vector>

#include "piola/system/conditions/constraints.hpp"
#include "piola/system/conditions/inlet_profile.hpp"

namespace piola {

/// The velocity of a -bc_flowrate: u = amplitude shape + offset, along the normal. The amplitude gives the exact flow
/// rate, counting also the nodes at the rim that other conditions set.
///
/// The Womersley profile is one implicit step of developed flow in a long duct of the section,
///
///     rho dw/dt - mu Laplace(w) = G(t),
///
/// from the history of the inlet's own velocity. The shape answers the pressure gradient G, and the offset that
/// history.
class Inlet {
 public:
  /// One side's entries.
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
  /// Collective. A local array with a field of the section times the normal at the inlet's own entries.
  [[nodiscard]] std::vector<double> along_normal(const std::vector<double>& field, const LocalState& state) const;

  const Model& model_;
  const Condition& condition_;
  Regime regime_;
  Section section_;
  std::vector<Piece> pieces_;
  std::vector<PetscInt> own_;  ///< the entries that it sets, also those of other ranks' sides
  PetscInt amplitude_ = -1;
  std::vector<double> profile_, memory_;  ///< fields of the section, for the shape and the offset
  double shear_per_flow_ = 0;  ///< the mean square of the developed profile's shear rate, at a flow rate of 1
};

/// The flow out through a side whose nodes lie at `positions` is the sum of these times its velocity's entries.
std::vector<double> flux_weights(const Model& model, const Side& side, const std::vector<double>& positions);

/// The velocity at an entry of a side. In a static solve the solid's unknown stands for something else.
inline double velocity_at(const Model& model, Regime regime, const LocalState& state, const Side& side, int a) {
  return is_static(regime) && model.is_solid_node(side, a) ? 0 : state.values[side.velocity[a]];
}

}  // namespace piola
