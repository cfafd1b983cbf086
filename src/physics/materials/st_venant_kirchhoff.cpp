#include "piola/physics/materials.hpp"
#include "piola/physics/solid/law.hpp"

namespace piola {
namespace {

/// Hooke's law between Green's strain E and the second Piola-Kirchhoff stress S, for large rotations and small strains:
/// S = 2 mu E + lambda tr(E) I, and P = F S.
class StVenantKirchhoff final : public SolidLaw {
 public:
  [[nodiscard]] double energy(const MaterialPoint& at) const override {
    return contract(second_stress(at), green_strain(at.H)) / 2;
  }
  [[nodiscard]] Tensor stress(const MaterialPoint& at) const override {
    return (identity_tensor + at.H) * second_stress(at);
  }
  /// dP = dH S + mu (F F^T dH + F dH^T F) + lambda (F : dH) F.
  void add_tangent(const MaterialPoint& at, Tangent& tangent) const override {
    const Tensor F = identity_tensor + at.H;
    const Tensor S = second_stress(at);
    const Tensor mu_F = at.data->mu * F;
    const Tensor lambda_F = at.data->lambda * F;
    const Tensor mu_b = mu_F * transpose(F);
    tangent.add_entries([&](int i, int j, int k, int l) {
      return (i == k ? S[l][j] : 0) + (j == l ? mu_b[i][k] : 0) + mu_F[i][l] * F[k][j] + lambda_F[k][l] * F[i][j];
    });
  }

 private:
  static Tensor second_stress(const MaterialPoint& at) {
    const Tensor E = green_strain(at.H);
    return 2 * at.data->mu * E + at.data->lambda * trace(E) * identity_tensor;
  }
};

}  // namespace

SolidModel st_venant_kirchhoff_model() { return {"stvk", std::make_shared<StVenantKirchhoff>()}; }

}  // namespace piola
