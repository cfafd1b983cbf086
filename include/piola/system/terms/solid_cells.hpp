#pragma once

#include <memory>

#include "piola/physics/body_force.hpp"
#include "piola/physics/solid.hpp"
#include "piola/system/model.hpp"
#include "piola/system/terms/term.hpp"

namespace piola {

/// The solid's equations in its cells. Their rows are the velocities', their columns the displacements'.
class SolidCells final : public Term {
 public:
  SolidCells(const Model& model, Regime regime);

  [[nodiscard]] const char* name() const override { return "Solid"; }
  void begin(const Stage& stage) override;
  void add_residual(const LocalState& state, Residual& residual) override;
  [[nodiscard]] PetscInt element_count() const override { return static_cast<PetscInt>(model_.solid_cells.size()); }
  [[nodiscard]] Element element(PetscInt number) const override;
  void jacobian(const LocalState& state, PetscInt number, Matrix block) override;
  /// Its forces are the gradient of an energy.
  [[nodiscard]] bool is_symmetric() const override { return true; }

  [[nodiscard]] double energy(const LocalState& state);
  [[nodiscard]] std::vector<Tensor> cauchy_stress(const LocalState& state, PetscInt cell, const SamplePoints& points);

 private:
  /// Also fills `closure_`.
  SolidCell load(const LocalState& state, PetscInt number);

  const Model& model_;
  bool small_strain_;
  std::unique_ptr<SolidKernel> kernel_;
  BodyForce force_;
  std::vector<double> operators_;
  std::vector<double> loads_;  ///< each cell's share of the body force at this stage
  std::vector<double> closure_, prestrain_, rows_;
};

}  // namespace piola
