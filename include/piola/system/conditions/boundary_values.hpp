#pragma once

#include <functional>
#include <vector>

#include "piola/element/nodal.hpp"
#include "piola/system/conditions/inlet.hpp"
#include "piola/system/numbering/units.hpp"

namespace piola {

/// Evaluates the Dirichlet data. Facet traces take their L2 projection, which keeps each facet's flow rate, and
/// continuous traces their values at the nodes. All calls are collective.
class BoundaryValues {
 public:
  /// The constraints must outlive it.
  BoundaryValues(const Model& model, Regime regime, const Units& units, const Constraints& constraints);

  /// Writes the data at the stage's time into its first guess. The solid's are written as displacements.
  void apply(LocalState& guess);
  /// True if a fluid's velocity is given where the mesh slides, so that it changes during a solve.
  [[nodiscard]] bool depend_on_mesh() const { return depend_on_mesh_; }
  /// Writes the fluid's velocities anew, on the mesh as `state` displaces it. It leaves out the coupled inlets.
  void apply_to_fluid(LocalState& state) { set_fluid_velocities(state, false); }
  [[nodiscard]] const std::vector<Inlet>& inlets() const { return inlets_; }

 private:
  /// Gives a value for each entry of Side::velocity.
  using SideValues = std::function<std::vector<double>(const Side&)>;

  /// A local array in which each Dirichlet unknown of a border has the value of the side with the highest precedence
  /// there, or the mean of several.
  [[nodiscard]] std::vector<double> assemble(Border border, const SideValues& values) const;
  /// The data on a facet whose nodes lie at `positions`: their L2 projection, or else their values at the nodes.
  [[nodiscard]] std::vector<double> sample(const DirichletData& data, const Stage& stage,
                                           const std::vector<double>& positions, bool projected) const;
  /// A moving wall's mean velocity between two times.
  [[nodiscard]] std::vector<double> wall_velocity(const Side& side, double from, double to) const;
  [[nodiscard]] std::vector<double> fluid_velocity(const Side& side, const LocalState& state) const;
  void move_mesh(LocalState& guess) const;
  void set_fluid_velocities(LocalState& state, bool with_coupled);
  void check_balance(const LocalState& state) const;
  void balance_flows(LocalState& state) const;
  /// The chamber of a side, if the flows through it must balance; else -1.
  [[nodiscard]] int balanced_chamber(const Side& side) const;

  const Model& model_;
  const Constraints& constraints_;
  Regime regime_;
  double time_unit_;
  Projector projector_;
  std::vector<Inlet> inlets_;
  bool balances_;
  bool depend_on_mesh_ = false;
};

}  // namespace piola
