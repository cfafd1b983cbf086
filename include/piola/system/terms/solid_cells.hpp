#pragma once

#include <memory>

#include "piola/physics/body_force.hpp"
#include "piola/physics/solid.hpp"
#include "piola/system/model.hpp"
#include "piola/system/terms/term.hpp"

namespace piola {

class SolidProperties;

/// The solid's momentum equation, summed over its initial cells. For the test functions z and zb,
///
///     (rho_s (dv/dt - g), z) + (S, grad z) - <S n, z - zb> + <mu_s s (d - db), z - zb> - (f_s, z)
///
/// physics/solid.hpp defines the stress S and adds the viscous terms. An element's rows are its velocities, and its
/// columns its displacements, which Jacobian turns into velocities by the chain rule.
class SolidCells final : public Term {
 public:
  SolidCells(const Model& model, Regime regime);

  [[nodiscard]] const char* name() const override { return "Solid"; }
  void begin(const Stage& stage) override;
  void add_residual(const LocalState& state, Residual& residual) override;
  [[nodiscard]] PetscInt element_count() const override { return static_cast<PetscInt>(model_.solid_cells.size()); }
  /// A trace that several of the cell's facets share comes once.
  [[nodiscard]] Element element(PetscInt number) const override;
  void jacobian(const LocalState& state, PetscInt number, Matrix block) override;
  /// The same on all ranks. False for a viscous solid at large strain, for inverse elasticity, and where the stress
  /// stiffens the penalty.
  [[nodiscard]] bool is_symmetric() const override { return is_symmetric_; }

  /// Whether the penalty of any material follows its stress; the same on all ranks.
  [[nodiscard]] bool can_stiffen() const;
  /// While this is off, the penalty's factor phi is 1.
  void set_stiffening(bool on) { stiffening_ = on; }

  [[nodiscard]] double energy(const LocalState& state);
  void sample(const LocalState& state, PetscInt cell, const SamplePoints& points, std::span<SolidSample> samples);

 private:
  void list_distinct_unknowns();
  void find_gravity(const Stage& stage);
  /// Gathers an element's data for the kernel. The arrays that it points to last until the next call.
  SolidCell load(const LocalState& state, PetscInt number);

  const Model& model_;
  std::shared_ptr<const SolidProperties> properties_;
  Regime regime_;
  bool is_symmetric_, stiffening_ = true;
  std::unique_ptr<SolidKernel> kernel_;
  std::size_t width_;  ///< of an element
  BodyForce force_;
  std::vector<PetscInt> distinct_;  ///< each element's rows and columns; empty where they are the Layout's closures
  std::vector<double> operators_;
  std::vector<std::size_t> operator_starts_;
  std::vector<double> loads_;    ///< each cell's share of the body force at this stage
  std::vector<double> gravity_;  ///< at each cell's nodes, or at those of one for all; empty for none
  std::vector<double> displacement_, velocity_, prestrain_, acceleration_, residual_;
  std::vector<MaterialData> sampled_data_;
};

}  // namespace piola
