#pragma once

#include <cstdint>
#include <span>

#include "piola/physics/solid/law.hpp"

namespace piola {

/// How the mesh relates to the solid's stress-free shape. point_law.hpp has the stress of each.
enum class Reference : std::uint8_t {
  stress_free,        ///< it is that shape
  finding_prestress,  ///< the unknown is the prestrain of `prestressed`
  prestressed,        ///< it carries the small-strain stress of the prestrain, on top of the law's
  finding_unloaded,   ///< the unknown is the prestrain of `predeformed`
  predeformed         ///< the prestrain is the displacement that has brought the stress-free shape to the mesh
};

/// A non-owning view of one solid cell's data. Fields are laid out as SolidKernel says.
struct SolidCell {
  std::span<const double> operators;  ///< from SolidOperators::append
  const SolidLaw* law = nullptr;
  std::span<const MaterialData> data;  ///< at each quadrature point, or one for all
  Reference reference = Reference::stress_free;
  double retardation = 0;  ///< the cell's viscosity over its shear modulus
  double shift = 0;        ///< the derivative of a time derivative along its field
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
