#pragma once

#include <span>
#include <vector>

#include "piola/element/nodal.hpp"
#include "piola/system/model.hpp"
#include "piola/system/stage.hpp"
#include "piola/system/units.hpp"

namespace piola {

/// Evaluates the values that boundary conditions give to the fixed unknowns.
class BoundaryValues {
 public:
  /// Collective.
  BoundaryValues(const Model& model, Regime regime, const Units& units);

  /// Collective. Writes them into a first guess for a stage. A solid's are written as displacements.
  void apply(LocalState& guess) const;
  /// True if a fluid's velocity is given where the mesh slides, so that it changes during a solve.
  [[nodiscard]] bool depend_on_mesh() const { return depend_on_mesh_; }
  /// Collective. The part of `apply` that writes the fluid's velocities, on the mesh as `state` displaces it.
  void apply_to_fluid(LocalState& state) const;

 private:
  /// The sides of a -bc_flowrate, with the profile at their nodes.
  struct Inlet {
    const Condition* condition;
    std::vector<const Side*> sides;
    std::vector<double> profile;
  };

  void move_mesh(LocalState& guess) const;
  void set_fluid_velocity(const Side& side, LocalState& guess) const;
  void set_solid_displacement(const Side& side, LocalState& guess) const;
  void set_inflow(const Inlet& inlet, LocalState& guess) const;
  void balance_flows(LocalState& guess) const;
  /// The flow out through a side of a velocity given at its nodes.
  [[nodiscard]] double outflow(const Side& side, const std::vector<double>& positions, const double* velocity) const;

  const Model& model_;
  Regime regime_;
  double time_unit_;
  Projector projector_;
  std::vector<Inlet> inlets_;
  bool depend_on_mesh_ = false;
};

}  // namespace piola
