#pragma once

#include <memory>

#include "piola/system/conditions/inlet.hpp"
#include "piola/system/numbering/units.hpp"
#include "piola/system/terms/term.hpp"

namespace piola {

/// The velocity of the inlets whose amplitude a is an unknown: u - a shape - offset = 0 at each of their own entries.
///
/// The amplitude's equation is <u.n, 1> + Q = 0. It is written as (a - Q) - <u.n, 1> + weights.(u - offset), of which
/// this term adds the last part. That differs by a sum of the equations above, and has 1 on the diagonal.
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
  double stiffness_;  ///< makes a force of a velocity, with 1 on the scaled diagonal
  std::vector<InletSide> sides_;
};

/// A term without its share of the equations that CoupledInlets replaces. The constraints must outlive it.
std::shared_ptr<Term> without_coupled_inlets(std::shared_ptr<Term> term, const Constraints& constraints);

}  // namespace piola
