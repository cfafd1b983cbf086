#pragma once

#include <memory>

#include "piola/system/conditions/inlet.hpp"
#include "piola/system/numbering/units.hpp"
#include "piola/system/terms/term.hpp"

namespace piola {

/// The equations of an inlet whose amplitude a is an unknown (see Inlet). With the inflow Q, they are
///
///     u - a shape - offset = 0     at each unknown that the inlet sets, in the place of its momentum equation
///     <u.n, 1> + Q = 0             for a
///
/// The second has no diagonal entry, so a sum of the first is added to it. It becomes
///
///     (a - Q) - <u.n, 1> + weights.(u - offset) = 0,
///
/// whose parts come from LumpedEquations, from Surfaces and from this term.
class CoupledInlets final : public Term {
 public:
  /// The inlets must outlive it.
  CoupledInlets(const Model& model, const Units& units, const std::vector<Inlet>& inlets);

  [[nodiscard]] const char* name() const override { return "Inlets"; }
  void add_residual(const LocalState& state, Residual& residual) override;
  [[nodiscard]] PetscInt element_count() const override { return static_cast<PetscInt>(sides_.size()); }
  [[nodiscard]] Element element(PetscInt number) const override {
    return {sides_[number].indices, sides_[number].indices};
  }
  void jacobian(const LocalState& state, PetscInt number, Matrix block) override;

 private:
  struct InletSide {
    const Inlet::Piece* piece;
    std::vector<PetscInt> indices;  ///< its velocity, then the amplitude
  };

  int width_;
  double stiffness_;  ///< the factor on the first equation that gives it 1 on the scaled diagonal
  std::vector<InletSide> sides_;
};

/// `term`, with zeros in the momentum equations that CoupledInlets replaces. It clears those entries of the whole
/// residual, so it must be evaluated before CoupledInlets. The constraints must outlive it.
std::shared_ptr<Term> without_coupled_inlets(std::shared_ptr<Term> term, const Constraints& constraints);

}  // namespace piola
