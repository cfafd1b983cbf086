#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "piola/input/case.hpp"
#include "piola/physics/manufactured.hpp"
#include "piola/system/states/solution.hpp"

namespace piola {

/// The most compressed cell of a region.
struct Compression {
  double ratio = HUGE_VAL;  ///< the least of moved to initial volume at a node or a quadrature point, on any rank
  PetscInt cell = -1;       ///< on the ranks that have a cell with that ratio
};

/// The diagnostics of a step.
struct Health {
  double div_l2 = 0;        ///< the L2 norm of div u over the moved fluid
  double min_jacobian = 1;  ///< the least ratio of a cell's moved to its initial volume
  double stability = 0;     ///< the step over the largest for which the scheme's energy estimate is proved
  std::array<Compression, 2> compression{};  ///< by Region
};

/// L2 errors, each over the computed field's norm, or 0 where that is 0. Those of the velocity cover both regions.
struct Errors {
  double u = 0, p = 0, d = 0, eta = 0, grad_u = 0, grad_d = 0, grad_eta = 0;
};

struct Flux {
  /// Out of the fluid. Through a section inside the fluid it counts along the axis nearest to the section's normal.
  double flow_rate = 0;
  double mean_pressure = 0;
};

/// A facet as one of this rank's fluid cells sees it.
struct FluidSide {
  PetscInt cell;
  int facet;
  bool inner;  ///< the other side is fluid too
};

/// Collective. The sides of the fluid on the groups' facets. Throws an input error if there is none on any rank.
std::vector<FluidSide> fluid_sides(const Mesh& mesh, const GroupNames& groups);

/// The numbers of the history that are integrals or extrema. All calls are collective and give every rank the result.
class Measures {
 public:
  /// Throws an input error for a flux whose groups are unknown or do not touch the fluid.
  Measures(const Case& setup, const Mesh& mesh);

  /// `dt` is the step that led to the solution: 0 for an initial or steady state.
  [[nodiscard]] Health health(const Solution& solution, double dt) const;
  /// Unset without a manufactured solution.
  [[nodiscard]] std::optional<Errors> errors(const Solution& solution) const;
  /// One for each of the case's `output.fluxes`.
  [[nodiscard]] std::vector<Flux> fluxes(const Solution& solution) const;

 private:
  Scheme scheme_;
  std::shared_ptr<const ManufacturedSolution> exact_;
  std::vector<std::vector<FluidSide>> flux_sides_;
  SamplePoints health_points_, nodes_;
  std::vector<SamplePoints> facet_points_;
};

}  // namespace piola
