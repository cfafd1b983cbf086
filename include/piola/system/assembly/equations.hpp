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

/// The nonlinear equations of a model in one regime, on scaled state vectors. All calls are collective.
///
/// The terms see every constraint met and each displacement computed from its velocity. The equations of those
/// unknowns then only ask that the state agrees, so no other equation depends on them.
class Equations {
 public:
  Equations(const Model& model, Regime regime);
  Equations(const Equations&) = delete;
  Equations& operator=(const Equations&) = delete;

  [[nodiscard]] Owned<Vec> create_state() const;
  /// A state as a local array in physical units, and back.
  [[nodiscard]] std::vector<double> physical(Vec state) const;
  void store(std::span<const double> values, Vec state) const;

  /// Starts a stage, and makes `guess` meet its constraints. `history` may be null.
  void begin(const Stage& stage, Vec history, Vec guess);
  /// Returns where a cell has folded, if one has; the result then means nothing.
  std::optional<Point> residual(Vec state, Vec result);
  /// The region of that cell.
  [[nodiscard]] Region folded_region() const { return folded_region_; }
  /// What the scheme differences in time: the state, with moments of momentum for the fluid cells' velocities.
  void conserved_form(Vec state, Vec result);

  /// What the terms see of a state.
  const LocalState& evaluate(Vec state);
  /// What they saw last.
  [[nodiscard]] const LocalState& current() const { return current_; }
  /// The derivatives of the solid's displacement and of its velocity with respect to its unknown.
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
  /// For a fixed unknown its value; under a slip constraint the part that is not free; for a displacement what
  /// it is when its velocity is 0.
  std::vector<double> targets_;
  Residual residual_;
  Region folded_region_ = Region::fluid;
};

}  // namespace piola
