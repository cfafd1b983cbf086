#pragma once

#include "piola/system/model.hpp"
#include "piola/system/terms/term.hpp"

namespace piola {

/// The algebraic or ordinary differential equation of each lumped unknown y_i that this rank owns,
///
///     r_i(t, y, dy/dt) + integrals over facets = 0.
///
/// This term adds r_i, which is LumpedUnknown::residual. Surfaces adds the integrals.
class LumpedEquations final : public Term {
 public:
  explicit LumpedEquations(const Model& model);

  [[nodiscard]] const char* name() const override { return "Lumped"; }
  void add_residual(const LocalState& state, Residual& residual) override;
  [[nodiscard]] PetscInt element_count() const override { return static_cast<PetscInt>(equations_.size()); }
  [[nodiscard]] Element element(PetscInt number) const override {
    return {std::span(equations_[number].reads).first(1), equations_[number].reads};
  }
  void jacobian(const LocalState& state, PetscInt number, Matrix block) override;

 private:
  struct Equation {
    const LumpedUnknown* unknown;
    std::vector<PetscInt> reads;
  };

  static double evaluate(const Equation& equation, const LocalState& state, std::span<double> gradient);

  std::vector<Equation> equations_;
};

}  // namespace piola
