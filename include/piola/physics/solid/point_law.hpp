#pragma once

#include "piola/physics/solid/cell.hpp"

// The stress on the mesh, from a law that counts its strain from the stress-free shape. H is the weak gradient of the
// unknown and H0 that of the prestrain; P is the law's stress and A0 its tangent at rest.
//
//     reference           stress on the mesh                    volumetric constraint on p
//     stress_free         P(H) + p cof F                        (J - 1 - p / K, q) = 0
//     finding_prestress   A0 H                                  none; A0 has the bulk modulus
//     prestressed         P(H) + p cof F + F A0 H0              (J - 1 - p / K, q) = 0
//     finding_unloaded    j P(F0 - I) F0^T + p I                (1 - j - j p / K, q) = 0
//     predeformed         j P(F F0 - I) F0^T + p cof F          (J - j - j p / K, q) = 0
//
// F0 maps the unloaded shape to the mesh, and j = 1 / det F0. It is (I - H0)^-1, or (I - H)^-1 while it is being found:
// that problem is inverse elasticity, the balance of Cauchy's stress on the known, loaded shape. The last two cases
// agree for F = I, so the solid then starts in exact balance.
//
// The pressure p, positive in tension, and its test function q have the degree of the weak gradient. At large strain J
// has a higher degree, and a penalty on all of it would lock.

namespace piola {

/// Weak gradients at a point.
struct PointGradients {
  Tensor displacement{}, velocity{}, prestrain{};
};

/// The solid at one point of a cell.
class PointLaw {
 public:
  /// `at_rest` is A0. It may be null except for `finding_prestress` and `prestressed`.
  PointLaw(const SolidCell& cell, const MaterialData& data, const PointGradients& gradients, const Tangent* at_rest);

  /// The volumetric constraint is (dilation - compliance * p, q) = 0.
  [[nodiscard]] double dilation() const;
  [[nodiscard]] double compliance() const { return unloaded_volume_ / law_->bulk_modulus(*at_.data); }
  /// The derivative of its integrand with respect to H.
  [[nodiscard]] Tensor constraint_derivative() const;
  /// The derivative of the stress with respect to the pressure.
  [[nodiscard]] Tensor pressure_derivative() const;

  [[nodiscard]] Tensor stress() const;
  /// The derivative of `stress` with respect to H, at a fixed pressure.
  [[nodiscard]] Tangent tangent(int dim) const;
  [[nodiscard]] double energy() const;
  /// Whether a nonlinear law has det F <= 0 or, in plane stress, no thickness left. `stress` is that of this point.
  [[nodiscard]] bool is_inverted(const Tensor& stress) const;
  /// All but the unloaded displacement.
  [[nodiscard]] SolidSample sample() const;

  double pressure = 0;

 private:
  [[nodiscard]] bool counts_from_unloaded() const {
    return reference_ == Reference::finding_unloaded || reference_ == Reference::predeformed;
  }

  const SolidLaw* law_;
  Reference reference_;
  Tensor H_;
  MaterialPoint at_;            ///< with the gradients from the stress-free shape
  Tensor prestress_;            ///< A0 H0, or A0 H while finding it; set only for those two references
  Tensor F0_;                   ///< set only for the other two with a prestrain
  double unloaded_volume_ = 1;  ///< j
};

}  // namespace piola
