#include "piola/physics/materials.hpp"

namespace piola {
namespace {

/// Hooke's law between Green's strain and the second Piola-Kirchhoff stress: large rotations, small strains.
class StVenantKirchhoff : public SolidMaterial {
 public:
  StVenantKirchhoff(double mu, double lambda) : mu_(mu), lambda_(lambda) {}

  [[nodiscard]] double energy(const Tensor& H) const override {
    const Tensor E = strain(H);
    return contract(hooke(E), E) / 2;
  }
  [[nodiscard]] Tensor stress(const Tensor& H) const override { return (identity_tensor + H) * hooke(strain(H)); }
  [[nodiscard]] Tensor stress_derivative(const Tensor& H, const Tensor& dH) const override {
    const Tensor F = identity_tensor + H;
    const Tensor half = transpose(F) * dH;
    return dH * hooke(strain(H)) + F * hooke(0.5 * (half + transpose(half)));
  }

 private:
  static Tensor strain(const Tensor& H) { return 0.5 * (H + transpose(H) + transpose(H) * H); }
  [[nodiscard]] Tensor hooke(const Tensor& E) const { return 2 * mu_ * E + lambda_ * trace(E) * identity_tensor; }

  double mu_, lambda_;
};

}  // namespace

SolidModel st_venant_kirchhoff_model() {
  return {"stvk", {}, [](double mu, double lambda, std::span<const double>) {
            return std::make_shared<StVenantKirchhoff>(mu, lambda);
          }};
}

}  // namespace piola
