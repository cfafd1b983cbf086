#include "piola/physics/solid/law.hpp"

namespace piola {
namespace {

/// The second Piola-Kirchhoff stress gains Sv = 2 eta_s dE/dt = eta_s (F^T dH/dt + dH/dt^T F), so P gains F Sv. A rigid
/// motion is not damped. For a linear law, F is taken as I.
class KelvinVoigt final : public SolidLaw {
 public:
  explicit KelvinVoigt(std::shared_ptr<const SolidLaw> elastic)
      : SolidLaw({.is_linear = elastic->traits.is_linear,
                  .is_symmetric = elastic->traits.is_symmetric && elastic->traits.is_linear,
                  .uses_rate = true,
                  .uses_position = elastic->traits.uses_position}),
        elastic_(std::move(elastic)) {}

  [[nodiscard]] double energy(const MaterialPoint& at) const override { return elastic_->energy(at); }
  [[nodiscard]] Tensor stress(const MaterialPoint& at) const override {
    const Tensor F = deformation(at);
    return elastic_->stress(at) + F * viscous_stress(at, F);
  }
  /// dP = dH Sv + eta_s F (dH^T R + R^T dH), where R = dH/dt + shift F.
  void add_tangent(const MaterialPoint& at, Tangent& tangent) const override {
    elastic_->add_tangent(at, tangent);
    const Tensor F = deformation(at);
    const Tensor Sv = traits.is_linear ? Tensor{} : viscous_stress(at, F);
    const Tensor R = at.data->viscosity * (traits.is_linear ? at.shift * F : at.rate + at.shift * F);
    const Tensor FR = F * transpose(R);
    tangent.add_entries([&](int i, int j, int k, int l) {
      return (i == k ? Sv[l][j] : 0) + F[i][l] * R[k][j] + (j == l ? FR[i][k] : 0);
    });
  }
  [[nodiscard]] double bulk_modulus(const MaterialData& data) const override { return elastic_->bulk_modulus(data); }
  [[nodiscard]] double thickness_strain(const MaterialPoint& at) const override {
    return elastic_->thickness_strain(at);
  }

 private:
  [[nodiscard]] Tensor deformation(const MaterialPoint& at) const {
    return traits.is_linear ? identity_tensor : identity_tensor + at.H;
  }
  static Tensor viscous_stress(const MaterialPoint& at, const Tensor& F) {
    const Tensor half = transpose(F) * at.rate;
    return at.data->viscosity * (half + transpose(half));
  }

  std::shared_ptr<const SolidLaw> elastic_;
};

}  // namespace

std::shared_ptr<const SolidLaw> with_viscosity(std::shared_ptr<const SolidLaw> elastic) {
  return std::make_shared<KelvinVoigt>(std::move(elastic));
}

}  // namespace piola
