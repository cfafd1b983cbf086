#pragma once

#include <cstdint>
#include <span>

#include "piola/physics/solid/law.hpp"

namespace piola {

/// How the mesh relates to the solid's stress-free shape. The *prestrain* is a displacement field, solved for once
/// before the run, that describes the load which the mesh already carries. point_law.hpp has the stress of each case.
enum class Reference : std::uint8_t {
  stress_free,        ///< the mesh is that shape
  finding_prestress,  ///< the linear solve for the prestrain of `prestressed`
  prestressed,        ///< -prestress_pressure: the small-strain stress of the prestrain adds to the law's
  finding_unloaded,   ///< the inverse elasticity solve for the prestrain of `predeformed`
  predeformed         ///< -unloaded_pressure: the prestrain has moved the stress-free shape to the mesh
};

/// A non-owning view of one solid cell's data. Fields are laid out as SolidKernel says.
struct SolidCell {
  std::span<const double> operators;  ///< from SolidOperators::append
  const SolidLaw* law = nullptr;
  std::span<const MaterialData> data;  ///< at each quadrature point, or one for all
  Reference reference = Reference::stress_free;
  bool stiffens_penalty = false;  ///< whether the penalty's factor phi follows the stress, or is 1
  double retardation = 0;         ///< the retardation time eta_s / mu_s
  double shift = 0;               ///< as in PETSc's TS: a time derivative is shift * value + history
  const double* displacement = nullptr;
  const double* velocity = nullptr;   ///< its traces are read only for a law that uses the rate
  const double* prestrain = nullptr;  ///< for `prestressed` and `predeformed`, and otherwise null
};

/// The state of a solid at a point.
struct SolidSample {
  /// Green's from the weak gradient, or the small strain for a linear law. It counts from the unloaded shape if that
  /// was found, and has the thickness strain in plane stress.
  Tensor strain{};
  Tensor stress{};                ///< Cauchy's
  std::array<Point, 2> fibers{};  ///< unit directions in the moved body; 0 for none
  Point unloaded_displacement{};  ///< from the mesh to the unloaded shape, if that was found
};

}  // namespace piola
