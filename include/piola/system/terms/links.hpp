#pragma once

#include "piola/system/model.hpp"
#include "piola/system/terms/term.hpp"
#include "piola/system/units.hpp"

namespace piola {

/// The small linear equations: the mesh follows the interface, the outlets' pressures follow their flows, and a
/// pressure that floats is pinned.
class Links final : public Term {
 public:
  Links(const Model& model, Regime regime, const Units& units);

  [[nodiscard]] const char* name() const override { return "Links"; }
  void begin(const Stage& stage) override;
  void add_residual(const LocalState& state, Residual& residual) override;
  [[nodiscard]] PetscInt element_count() const override { return static_cast<PetscInt>(links_.size()); }
  [[nodiscard]] Element element(PetscInt number) const override {
    return {links_[number].rows, links_[number].columns};
  }
  void jacobian(const LocalState& state, PetscInt number, Matrix block) override;

 private:
  /// rows += by_values * values + by_history * history, of the columns. The matrices are stored by rows.
  struct Link {
    std::vector<PetscInt> rows, columns;
    std::vector<double> by_values, by_history;
  };

  void tie_mesh_to(const Side& side);
  void pin_pressure(const Chamber& chamber, bool by_volume, double pressure_unit);

  const Model& model_;
  std::vector<Link> links_;  ///< the outlets' first
  std::size_t outlet_count_ = 0;
};

}  // namespace piola
