#pragma once

#include "piola/system/model.hpp"
#include "piola/system/numbering/units.hpp"
#include "piola/system/terms/term.hpp"

namespace piola {

/// Two kinds of linear equation. At each mesh node on the interface, the mesh follows the solid:
///
///     sum of (eta - db) over the interface facets at the node = 0.
///
/// In a Chamber whose pressure has a free constant, the mass equations sum to the net flow through the boundary, which
/// is 0. So one of them is redundant, and a term added to those of one facet must vanish at the solution. That term is
/// the pressure at one node, or the change of the enclosed volume.
class Links final : public Term {
 public:
  Links(const Model& model, Regime regime, const Units& units);

  [[nodiscard]] const char* name() const override { return "Links"; }
  void add_residual(const LocalState& state, Residual& residual) override;
  [[nodiscard]] PetscInt element_count() const override { return static_cast<PetscInt>(links_.size()); }
  [[nodiscard]] Element element(PetscInt number) const override {
    return {links_[number].rows, links_[number].columns};
  }
  void jacobian(const LocalState& state, PetscInt number, Matrix block) override;

 private:
  /// The residual gains the matrix, stored by rows, times the unknowns of the columns.
  struct Link {
    std::vector<PetscInt> rows, columns;
    std::vector<double> matrix;
  };

  void tie_mesh_to(const Side& side);
  void pin_pressure(const Chamber& chamber, bool by_volume, const Units& units);

  const Model& model_;
  std::vector<Link> links_;
};

}  // namespace piola
