#include "piola/physics/materials.hpp"
#include "piola/physics/solid/law.hpp"

namespace piola {
namespace {

/// Hooke's law for small displacements: P = mu (H + H^T) + lambda tr(H) I.
class LinearElastic final : public SolidLaw {
 public:
  LinearElastic() : SolidLaw({.is_linear = true}) {}

  [[nodiscard]] double energy(const MaterialPoint& at) const override { return contract(stress(at), at.H) / 2; }
  [[nodiscard]] Tensor stress(const MaterialPoint& at) const override {
    return at.data->mu * (at.H + transpose(at.H)) + at.data->lambda * trace(at.H) * identity_tensor;
  }
  void add_tangent(const MaterialPoint& at, Tangent& tangent) const override {
    tangent.add_entries([mu = at.data->mu, lambda = at.data->lambda](int i, int j, int k, int l) {
      return (i == k && j == l ? mu : 0) + (i == l && j == k ? mu : 0) + (i == j && k == l ? lambda : 0);
    });
  }
};

}  // namespace

SolidModel linear_elastic_model() { return {"linear", std::make_shared<LinearElastic>()}; }

}  // namespace piola
