#include "piola/physics/materials.hpp"
#include "piola/physics/solid/law.hpp"

// A neo-Hookean matrix with families of fibres that carry only tension. A family of the mean direction a has
//
//     the structure tensor   M = kappa I + (1 - 3 kappa) a a^T
//     the strain             E = M : (F^T F - I) = kappa (I1 - 3) + (1 - 3 kappa) (I4 - 1)
//     the energy             W = k1 / (2 k2) (exp(k2 E^2) - 1)    where E > 0
//     the stress             P = 2 W'(E) F M

namespace piola {
namespace {

/// A family at a point.
struct Family {
  Tensor structure;
  double strain;
  double k1, k2;

  [[nodiscard]] double energy() const {
    return k2 > 0 ? k1 / (2 * k2) * std::expm1(k2 * strain * strain) : k1 / 2 * strain * strain;
  }
  /// W' / E.
  [[nodiscard]] double secant_stiffness() const { return k1 * std::exp(k2 * strain * strain); }
};

/// Visits the families in tension. One with E = 0 counts, so that Newton's method starts with its stiffness.
template <class Visit>
void for_each_taut_family(const MaterialPoint& at, const Visit& visit) {
  const auto& parameters = at.data->parameters;
  const double dispersion = parameters[2];
  const Tensor C_minus_I = 2 * green_strain(at.H);
  for (const Point& a : at.data->fibers) {
    const Tensor structure = dispersion * identity_tensor + outer((1 - 3 * dispersion) * a, a);
    const Family family{structure, contract(structure, C_minus_I), parameters[0], parameters[1]};
    if (dot(a, a) > 0 && family.k1 > 0 && family.strain >= 0) visit(family);
  }
}

class HolzapfelGasserOgden final : public SolidLaw {
 public:
  [[nodiscard]] double energy(const MaterialPoint& at) const override {
    double sum = neo_hookean_law().energy(at);
    for_each_taut_family(at, [&](const Family& family) { sum += family.energy(); });
    return sum;
  }

  [[nodiscard]] Tensor stress(const MaterialPoint& at) const override {
    Tensor S{};
    for_each_taut_family(
        at, [&](const Family& family) { S = S + 2 * family.secant_stiffness() * family.strain * family.structure; });
    return neo_hookean_law().stress(at) + (identity_tensor + at.H) * S;
  }

  /// dP = 2 W' dH M + 4 W'' (F M : dH) F M.
  void add_tangent(const MaterialPoint& at, Tangent& tangent) const override {
    neo_hookean_law().add_tangent(at, tangent);
    for_each_taut_family(at, [&](const Family& family) {
      const double secant = family.secant_stiffness();
      const Tensor S = 2 * secant * family.strain * family.structure;
      const Tensor FM = (identity_tensor + at.H) * family.structure;
      const Tensor stiffening = 4 * secant * (1 + 2 * family.k2 * family.strain * family.strain) * FM;
      tangent.add_entries(
          [&](int i, int j, int k, int l) { return (i == k ? S[l][j] : 0) + stiffening[k][l] * FM[i][j]; });
    });
  }

  [[nodiscard]] double bulk_modulus(const MaterialData& data) const override {
    return neo_hookean_law().bulk_modulus(data);
  }
};

}  // namespace

SolidModel holzapfel_gasser_ogden_model() {
  return {"hgo",
          std::make_shared<HolzapfelGasserOgden>(),
          {{"fiber_k1", "the fibres' stiffness, a stress", std::nullopt},
           {"fiber_k2", "how fast they stiffen", std::nullopt},
           {"fiber_dispersion", "their scatter kappa, from 0 (aligned) to 1/3 (isotropic)", 0.0, 0, 1.0 / 3}},
          /*has_fibers=*/true};
}

}  // namespace piola
