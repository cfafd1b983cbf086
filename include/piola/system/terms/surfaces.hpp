#pragma once

#include <deque>

#include "piola/physics/surface.hpp"
#include "piola/system/model.hpp"
#include "piola/system/terms/term.hpp"

namespace piola {

/// The surface laws, with one element for each law on each facet.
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
    /// As the kernel has them. The pressures are among the columns whether or not the law reads them, so that
    /// subdomains which grow through an outlet's equation get its facets whole.
    std::vector<PetscInt> rows, columns;
  };

  void add(const Side& side, SurfaceLaw law, bool is_support = false);
  void add_fluid_laws(const Side& side, Regime regime);
  void add_solid_laws(const Side& side, Regime regime);
  void add_measure(const Circuit::Measure& measure);
  SurfaceFacet gather_facet(const LocalState& state, const Load& load);
  /// It lasts until the next call.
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
