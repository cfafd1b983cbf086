#pragma once

#include <array>
#include <memory>

#include "piola/element/point.hpp"

// The constitutive law of a solid at one point. With the displacement gradient H in the stress-free frame, F = I + H
// and J = det F, a law gives
//
//     the stored energy W(H),    the first Piola-Kirchhoff stress P(H, dH/dt),    the tangent dP/dH.
//
// In 2D, H is padded with zeros, which is plane strain.

namespace piola {

/// What a solid is made of at a point. Any of its numbers may come from a formula of the position and the mesh's data.
struct MaterialData {
  static constexpr int max_parameters = 8;

  Point position{};  ///< initial; set only for a law with LawTraits::uses_position
  double density = 0;
  double mu = 0, lambda = 0;  ///< Lame's constants
  double viscosity = 0;
  std::array<double, max_parameters> parameters{};  ///< in the order of SolidModel::parameters
  std::array<Point, 2> fibers{};                    ///< unit directions in the stress-free frame; 0 for none
};

/// The arguments of a law at a point.
struct MaterialPoint {
  const MaterialData* data = nullptr;
  Tensor H{};
  Tensor rate{};     ///< dH/dt; set only for a law with LawTraits::uses_rate
  double shift = 0;  ///< a change dH of H changes the rate by shift * dH
};

/// The derivative dP/dH, along the first `dim` rows and columns of H.
class Tangent {
 public:
  explicit Tangent(int dim) : dim_(dim) {}

  [[nodiscard]] int dim() const { return dim_; }
  /// dP / dH[k][l].
  [[nodiscard]] const Tensor& along(int k, int l) const { return columns_[k][l]; }
  /// The change of P along dH.
  [[nodiscard]] Tensor operator()(const Tensor& dH) const {
    Tensor sum{};
    for (int k = 0; k < dim_; ++k) {
      for (int l = 0; l < dim_; ++l) sum = sum + dH[k][l] * columns_[k][l];
    }
    return sum;
  }

  /// Adds a directional derivative: `derivative(dH)` is the change of P along dH.
  template <class Derivative>
  void add(const Derivative& derivative) {
    add_columns([&](int k, int l) { return derivative(outer(identity_tensor[k], identity_tensor[l])); });
  }
  /// The same from `column(k, l)` = dP / dH[k][l].
  template <class Column>
  void add_columns(const Column& column) {
    for (int k = 0; k < dim_; ++k) {
      for (int l = 0; l < dim_; ++l) columns_[k][l] = columns_[k][l] + column(k, l);
    }
  }
  /// The same from `entry(i, j, k, l)` = dP[i][j] / dH[k][l]. It is the fastest, since its loops unroll.
  template <class Entry>
  void add_entries(const Entry& entry) {
#pragma GCC unroll 9
    for (int kl = 0; kl < 9; ++kl) {
      if (kl / 3 >= dim_ || kl % 3 >= dim_) continue;
#pragma GCC unroll 9
      for (int ij = 0; ij < 9; ++ij) columns_[kl / 3][kl % 3][ij / 3][ij % 3] += entry(ij / 3, ij % 3, kl / 3, kl % 3);
    }
  }

 private:
  int dim_;
  std::array<std::array<Tensor, 3>, 3> columns_{};
};

struct LawTraits {
  /// P is linear in H, so the law makes no difference between the initial and the moved body.
  bool is_linear = false;
  /// dP[i][j] / dH[k][l] = dP[k][l] / dH[i][j], as for any stress that is the derivative of an energy.
  bool is_symmetric = true;
  bool uses_rate = false;
  bool uses_position = false;
};

/// A law holds no parameters: it reads them from the point.
class SolidLaw {
 public:
  explicit SolidLaw(const LawTraits& given = {}) : traits(given) {}
  virtual ~SolidLaw() = default;

  /// Per stress-free volume.
  [[nodiscard]] virtual double energy(const MaterialPoint& at) const = 0;
  [[nodiscard]] virtual Tensor stress(const MaterialPoint& at) const = 0;
  /// Adds the derivative of `stress`, with its change through the rate.
  virtual void add_tangent(const MaterialPoint& at, Tangent& tangent) const = 0;
  /// The K of a volumetric energy K (J - 1)^2 / 2, which the three functions above leave out. The cell adds it through
  /// a pressure of degree k - 1, which avoids volumetric locking; see point_law.hpp.
  [[nodiscard]] virtual double bulk_modulus(const MaterialData& /*data*/) const { return 0; }
  /// H[2][2] in plane stress; -1 where no thickness makes the faces free of stress.
  [[nodiscard]] virtual double thickness_strain(const MaterialPoint& /*at*/) const { return 0; }

  const LawTraits traits;
};

/// J - 1, without cancellation at small strain.
inline double dilation_of(const Tensor& H) { return trace(H) + trace(cofactor(H)) + determinant(H); }
/// Green's strain (F^T F - I) / 2, likewise.
inline Tensor green_strain(const Tensor& H) { return 0.5 * (H + transpose(H) + transpose(H) * H); }

/// Adds the derivative of `pressure` cof F, at a fixed pressure.
void add_cofactor_tangent(double pressure, const Tensor& F, Tangent& tangent);

/// A law's energy, stress and tangent including the volumetric term, taken pointwise and not projected.
double whole_energy(const SolidLaw& law, const MaterialPoint& at);
Tensor whole_stress(const SolidLaw& law, const MaterialPoint& at);
Tangent whole_tangent(const SolidLaw& law, const MaterialPoint& at, int dim);

/// The neo-Hookean law, which other laws build on.
const SolidLaw& neo_hookean_law();
/// The law of a thin sheet of an elastic material, in 2D.
std::shared_ptr<const SolidLaw> in_plane_stress(std::shared_ptr<const SolidLaw> elastic);
/// An elastic law with Kelvin-Voigt viscosity added.
std::shared_ptr<const SolidLaw> with_viscosity(std::shared_ptr<const SolidLaw> elastic);

}  // namespace piola
