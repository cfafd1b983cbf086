#include "piola/physics/materials.hpp"
#include "piola/physics/solid/law.hpp"

// Rubbers. With the invariants I1 and I2 of the isochoric part of b = F F^T, and G = F^-T:
//
//     W = c1 (I1 - 3) + c2 (I2 - 3) + K (J - 1)^2 / 2,    mu = 2 (c1 + c2),    K = lambda + 2 mu / 3
//     P = dev(2 c1 J^(-2/3) b - 2 c2 J^(2/3) b^-1) G + K (J - 1) cof F
//
// The neo-Hookean law has c2 = 0.

namespace piola {
namespace {

Tensor deviator(const Tensor& A) { return A - trace(A) / 3 * identity_tensor; }

/// The kinematic quantities of these laws. Differences from the identity are formed from H, which avoids cancellation
/// at small strain. For an inverted state J is NaN, and so is the stress.
struct Deformation {
  explicit Deformation(const Tensor& H)
      : dilation(dilation_of(H)),
        J(dilation > -1 ? 1 + dilation : std::numeric_limits<double>::quiet_NaN()),
        isochoric(1 / std::cbrt(J * J)),
        F(identity_tensor + H),
        G((1 / J) * cofactor(F)),
        b_minus_I(H + transpose(H) + H * transpose(H)) {}

  [[nodiscard]] Tensor inverse_b_minus_identity() const { return -1 * (G * transpose(G) * b_minus_I); }

  double dilation;   ///< J - 1
  double J;          ///< det F
  double isochoric;  ///< J^(-2/3)
  Tensor F, G;
  Tensor b_minus_I;
};

class MooneyRivlin final : public SolidLaw {
 public:
  /// Without the second invariant the law has no parameter of its own.
  explicit MooneyRivlin(bool has_second_invariant) : has_second_invariant_(has_second_invariant) {}

  [[nodiscard]] double energy(const MaterialPoint& at) const override {
    const auto [c1, c2] = coefficients(*at.data);
    const Deformation d(at.H);
    const double exponent = 2 * std::log1p(d.dilation) / 3;
    const double first = c1 * (3 * std::expm1(-exponent) + trace(d.b_minus_I) * d.isochoric);
    return c2 == 0 ? first
                   : first + c2 * (3 * std::expm1(exponent) + trace(d.inverse_b_minus_identity()) / d.isochoric);
  }

  [[nodiscard]] Tensor stress(const MaterialPoint& at) const override {
    const auto [c1, c2] = coefficients(*at.data);
    const Deformation d(at.H);
    const Tensor first = 2 * c1 * d.isochoric * d.b_minus_I;
    return deviator(c2 == 0 ? first : first - 2 * c2 / d.isochoric * d.inverse_b_minus_identity()) * d.G;
  }

  void add_tangent(const MaterialPoint& at, Tangent& tangent) const override {
    const auto [c1, c2] = coefficients(*at.data);
    const Deformation d(at.H);
    add_first_tangent(2 * c1 * d.isochoric, d.F, d.G, tangent);
    if (c2 != 0) add_second_tangent(2 * c2 / d.isochoric, d.G, tangent);
  }

  [[nodiscard]] double bulk_modulus(const MaterialData& data) const override { return data.lambda + 2 * data.mu / 3; }

 private:
  [[nodiscard]] std::array<double, 2> coefficients(const MaterialData& data) const {
    const double fraction = has_second_invariant_ ? data.parameters[0] : 0;
    return {data.mu * (1 - fraction) / 2, data.mu * fraction / 2};
  }

  /// The tangent of P = a (F - t G), where a = 2 c1 J^(-2/3) and t = F : F / 3. Here and below, dG = -G dH^T G and dJ =
  /// J G : dH.
  static void add_first_tangent(double a, const Tensor& F, const Tensor& G, Tangent& tangent) {
    const double t = contract(F, F) / 3;
    const Tensor by_volume = 2 * a / 3 * (F - t * G);
    const Tensor by_trace = 2 * a / 3 * F;
    const Tensor by_inverse = a * t * G;
    tangent.add_entries([&](int i, int j, int k, int l) {
      return (i == k && j == l ? a : 0) - by_volume[i][j] * G[k][l] - G[i][j] * by_trace[k][l] +
             by_inverse[i][l] * G[k][j];
    });
  }

  /// The tangent of P = a (t G - M), where a = 2 c2 J^(2/3), t = G : G / 3 and M = G G^T G.
  static void add_second_tangent(double a, const Tensor& G, Tangent& tangent) {
    const double t = contract(G, G) / 3;
    const Tensor left = G * transpose(G);
    const Tensor right = transpose(G) * G;
    const Tensor M = left * G;
    const Tensor P = t * G - M;
    tangent.add_entries([&](int i, int j, int k, int l) {
      return a * (2.0 / 3 * (P[i][j] * G[k][l] - G[i][j] * M[k][l]) - P[i][l] * G[k][j] + G[i][l] * M[k][j] +
                  left[i][k] * right[l][j]);
    });
  }

  bool has_second_invariant_;
};

}  // namespace

const SolidLaw& neo_hookean_law() {
  static const MooneyRivlin law(false);
  return law;
}

SolidModel neo_hookean_model() { return {"neohookean", std::make_shared<MooneyRivlin>(false)}; }

SolidModel mooney_rivlin_model() {
  return {"mooney_rivlin",
          std::make_shared<MooneyRivlin>(true),
          {{"mooney_fraction", "C01 / (C10 + C01), where mu = 2 (C10 + C01); 0 is neo-Hookean", std::nullopt, 0, 1}}};
}

}  // namespace piola
