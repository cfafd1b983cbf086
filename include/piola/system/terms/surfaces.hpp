#pragma once

#include <deque>

#include "piola/physics/surface.hpp"
#include "piola/system/model.hpp"
#include "piola/system/terms/term.hpp"

namespace piola {

/// The integrals over facets: the Neumann and Robin conditions, the scheme's own terms on open and slip boundaries, and
/// the flow rates, volumes and mean pressures that lumped unknowns need. A SurfaceLaw on a facet is one element, and
/// adds
///
///     <force, zb> + <mass, qb>,    and <integrand, 1> to the equation of a lumped unknown.
///
/// physics/boundary_laws.hpp and the files of src/input/conditions state each law.
class Surfaces final : public Term {
 public:
  /// Collective.
  Surfaces(const Model& model, Regime regime);

  [[nodiscard]] const char* name() const override { return "Surface"; }
  void add_residual(const LocalState& state, Residual& residual) override;
  [[nodiscard]] PetscInt element_count() const override { return static_cast<PetscInt>(loads_.size()); }
  [[nodiscard]] Element element(PetscInt number) const override {
    return {loads_[number].rows, loads_[number].columns};
  }
  void jacobian(const LocalState& state, PetscInt number, Matrix block) override;

  /// The force of this rank's supports in the selected group sets on the solid.
  [[nodiscard]] Point support_force(const LocalState& state, const std::vector<bool>& group_sets);

 private:
  struct Load {
    const Side* side;
    SurfaceLaw law;
    bool is_support;
    /// In the order of SurfaceKernel. The facet's pressures are among the columns even if the law does not read them.
    /// So an overlapping subdomain that reaches a facet through an outlet's equation gets all of its unknowns.
    std::vector<PetscInt> rows, columns;
  };

  void add(const Side& side, SurfaceLaw law, bool is_support = false);
  void add_fluid_laws(const Side& side, Regime regime);
  void add_solid_laws(const Side& side, Regime regime);
  void add_measure(const Circuit::Measure& measure);
  SurfaceFacet gather_facet(const LocalState& state, const Load& load);
  /// The result lasts until the next call.
  const std::vector<double>& residual_of(const LocalState& state, const Load& load);

  const Model& model_;
  SurfaceKernel kernel_;
  std::vector<Load> loads_;
  std::deque<Side> measured_;
  std::vector<double> values_, history_, prestrain_, residual_;
};

/// The laws of the conditions that support a side of the solid.
std::vector<SurfaceLaw> support_laws(const Model& model, const Side& side);

}  // namespace piola
