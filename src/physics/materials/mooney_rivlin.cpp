#include "piola/physics/materials.hpp"

namespace piola {
namespace {

Tensor deviator(const Tensor& A) { return A - trace(A) / 3 * identity_tensor; }

/// What the law needs of a deformation. Differences from the identity are formed from H, so small strains keep their
/// digits. All but `dilation` are NaN for an inverted state.
struct Deformation {
  explicit Deformation(const Tensor& H)
      : dilation(dilation_of(H)),
        J(dilation > -1 ? 1 + dilation : std::numeric_limits<double>::quiet_NaN()),
        isochoric(1 / std::cbrt(J * J)),
        inverse_transpose((1 / J) * cofactor(identity_tensor + H)),
        stretch(H + transpose(H) + H * transpose(H)),
        inverse_b(inverse_transpose * transpose(inverse_transpose)),
        shrink(-1 * (inverse_b * stretch)) {}

  double dilation;   ///< J - 1
  double J;          ///< det F
  double isochoric;  ///< J^(-2/3)
  Tensor inverse_transpose;
  Tensor stretch;  ///< b - I, where b = F F^T
  Tensor inverse_b;
  Tensor shrink;  ///< b^-1 - I
};

/// W = c1 (I1 - 3) + c2 (I2 - 3) + bulk (J - 1)^2 / 2, with the invariants of the isochoric part of b.
class MooneyRivlin : public SolidMaterial {
 public:
  MooneyRivlin(double mu, double lambda, double fraction)
      : c1_(mu * (1 - fraction) / 2), c2_(mu * fraction / 2), bulk_(lambda + 2 * mu / 3) {}

  [[nodiscard]] double energy(const Tensor& H) const override {
    const Deformation at(H);
    const double exponent = 2 * std::log1p(at.dilation) / 3;
    return c1_ * (3 * std::expm1(-exponent) + trace(at.stretch) * at.isochoric) +
           c2_ * (3 * std::expm1(exponent) + trace(at.shrink) / at.isochoric) + bulk_ * at.dilation * at.dilation / 2;
  }

  [[nodiscard]] Tensor stress(const Tensor& H) const override {
    const Deformation at(H);
    return kirchhoff(at) * at.inverse_transpose;
  }

  [[nodiscard]] Tensor stress_derivative(const Tensor& H, const Tensor& dH) const override {
    const Deformation at(H);
    const Tensor L = dH * transpose(at.inverse_transpose);
    const double swelling = trace(L);
    const Tensor half_stretch = dH * transpose(identity_tensor + H);
    const Tensor half_shrink = at.inverse_b * L;
    const Tensor first = half_stretch + transpose(half_stretch) - 2 * swelling / 3 * at.stretch;
    const Tensor second = half_shrink + transpose(half_shrink) - 2 * swelling / 3 * at.shrink;
    const Tensor change = deviator(2 * c1_ * at.isochoric * first + 2 * c2_ / at.isochoric * second) +
                          bulk_ * (2 * at.J - 1) * at.J * swelling * identity_tensor;
    return (change - kirchhoff(at) * transpose(L)) * at.inverse_transpose;
  }

  [[nodiscard]] double bulk_penalty() const override { return bulk_; }

 private:
  [[nodiscard]] Tensor kirchhoff(const Deformation& at) const {
    return deviator(2 * c1_ * at.isochoric * at.stretch - 2 * c2_ / at.isochoric * at.shrink) +
           bulk_ * at.J * at.dilation * identity_tensor;
  }

  double c1_, c2_, bulk_;
};

}  // namespace

SolidModel neo_hookean_model() {
  return {"neohookean", {}, [](double mu, double lambda, std::span<const double>) {
            return std::make_shared<MooneyRivlin>(mu, lambda, 0);
          }};
}

SolidModel mooney_rivlin_model() {
  return {"mooney_rivlin",
          {{"mooney_fraction", "C01 / (C10 + C01), where mu = 2 (C10 + C01); 0 is neo-Hookean", std::nullopt, 0, 1}},
          [](double mu, double lambda, std::span<const double> values) {
            return std::make_shared<MooneyRivlin>(mu, lambda, values[0]);
          }};
}

}  // namespace piola
