#pragma once

#include "piola/physics/surface.hpp"
#include "piola/system/model.hpp"
#include "piola/system/terms/term.hpp"
#include "piola/system/units.hpp"

namespace piola {

/// The boundary laws on the facets that have some.
class Surfaces final : public Term {
 public:
  Surfaces(const Model& model, Regime regime, const Units& units);

  [[nodiscard]] const char* name() const override { return "Surface"; }
  void add_residual(const LocalState& state, Residual& residual) override;
  [[nodiscard]] PetscInt element_count() const override { return static_cast<PetscInt>(facets_.size()); }
  [[nodiscard]] Element element(PetscInt number) const override {
    return {facets_[number].rows, facets_[number].columns};
  }
  void jacobian(const LocalState& state, PetscInt number, Matrix block) override;

 private:
  struct Loaded {
    const Side* side;
    const std::vector<SurfaceLaw>* laws;
    /// As the kernel has them. An outlet's facet also lists its pressures as columns, with zeros, so that subdomains
    /// which grow through the outlet's row get the facet whole.
    std::vector<PetscInt> rows, columns;
  };

  SurfaceFacet load(const LocalState& state, const Loaded& facet);

  const Model& model_;
  SurfaceKernel kernel_;
  int width_;                                  ///< of the kernel's state
  std::vector<std::vector<SurfaceLaw>> laws_;  ///< by rule and region
  std::vector<Loaded> facets_;
  std::vector<double> closure_, prestrain_;
};

}  // namespace piola
