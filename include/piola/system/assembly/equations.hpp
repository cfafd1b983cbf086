#pragma once

#include <petscvec.h>

#include <memory>
#include <optional>
#include <vector>

#include "piola/petsc/event.hpp"
#include "piola/system/conditions/boundary_values.hpp"
#include "piola/system/conditions/constraints.hpp"
#include "piola/system/numbering/units.hpp"
#include "piola/system/terms/fluid_cells.hpp"
#include "piola/system/terms/solid_cells.hpp"

namespace piola {

class Surfaces;

/// The nonlinear system F(x) = 0 of a model in one regime: the sum of the Terms, with the Constraints, scaled by the
/// Units. All calls are collective.
///
/// The solid's displacement d is in the state, but follows from the velocity v at its node. With the time derivative
/// shift * d + history = v, its equation is
///
///     d - (v - history) / shift = 0,    or d - Units::time v = 0 in a static problem.
///
/// Before the terms are evaluated, d is computed so and the constraints are imposed. Hence no other equation depends on
/// d or on a constrained unknown, and their equations only bring the state into agreement.
class Equations {
 public:
  Equations(const Model& model, Regime regime);
  Equations(const Equations&) = delete;
  Equations& operator=(const Equations&) = delete;

  [[nodiscard]] Owned<Vec> create_state() const;
  /// From a scaled state vector to a local array in physical units, and back.
  [[nodiscard]] std::vector<double> physical(Vec state) const;
  void store(std::span<const double> values, Vec state) const;

  /// Starts a nonlinear solve: evaluates the boundary data, and imposes them on `guess`. `history` may be null.
  void begin(const Stage& stage, Vec history, Vec guess);
  /// Computes F. If a cell has inverted, it returns that cell's position instead, and `result` means nothing.
  std::optional<Point> residual(Vec state, Vec result);
  /// The region of that cell.
  [[nodiscard]] Region folded_region() const { return folded_region_; }
  /// The quantities whose time derivative the conservative scheme takes: the state, with the moments rho (u, z) in the
  /// place of the fluid cells' velocities.
  void conserved_form(Vec state, Vec result);

  /// A state as the terms get it: in physical units, with the constraints imposed and the displacements computed.
  const LocalState& evaluate(Vec state);
  /// The result of the last `evaluate` or `begin`.
  [[nodiscard]] const LocalState& current() const { return current_; }
  /// The derivatives of the solid's displacement and of its velocity with respect to the unknown v.
  [[nodiscard]] double displacement_derivative() const;
  [[nodiscard]] double velocity_derivative() const { return is_static(regime_) ? 0 : 1; }

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] Regime regime() const { return regime_; }
  [[nodiscard]] const Units& units() const { return units_; }
  [[nodiscard]] const Constraints& constraints() const { return constraints_; }
  [[nodiscard]] const std::vector<std::shared_ptr<Term>>& terms() const { return terms_; }
  [[nodiscard]] FluidCells& fluid() const { return *fluid_; }
  [[nodiscard]] SolidCells& solid() const { return *solid_; }
  [[nodiscard]] Surfaces& surfaces() const { return *surfaces_; }

 private:
  /// The state times its units, with ghosts.
  void expand(Vec state, std::vector<double>& values) const;
  /// Scales the terms' residual, and puts the constraints in their places.
  void write_residual(Vec state, Vec result) const;

  const Model& model_;
  Regime regime_;
  Units units_;
  Constraints constraints_;
  BoundaryValues boundary_values_;
  std::shared_ptr<FluidCells> fluid_;
  std::shared_ptr<SolidCells> solid_;
  std::shared_ptr<Surfaces> surfaces_;
  std::vector<std::shared_ptr<Term>> terms_;
  std::vector<Event> events_;

  LocalState current_;
  /// The target g of each constraint (see Constraints), and for a displacement its value at v = 0.
  std::vector<double> targets_;
  Residual residual_;
  Region folded_region_ = Region::fluid;
};

}  // namespace piola
