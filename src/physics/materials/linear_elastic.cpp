#include "piola/physics/materials.hpp"

namespace piola {
namespace {

/// Hooke's law for small displacements.
class LinearElastic : public SolidMaterial {
 public:
  LinearElastic(double mu, double lambda) : mu_(mu), lambda_(lambda) {}

  [[nodiscard]] double energy(const Tensor& H) const override { return contract(stress(H), H) / 2; }
  [[nodiscard]] Tensor stress(const Tensor& H) const override {
    return mu_ * (H + transpose(H)) + lambda_ * trace(H) * identity_tensor;
  }
  [[nodiscard]] Tensor stress_derivative(const Tensor& /*H*/, const Tensor& dH) const override { return stress(dH); }
  [[nodiscard]] bool is_linear() const override { return true; }

 private:
  double mu_, lambda_;
};

}  // namespace

SolidModel linear_elastic_model() {
  return {"linear", {}, [](double mu, double lambda, std::span<const double>) {
            return std::make_shared<LinearElastic>(mu, lambda);
          }};
}

}  // namespace piola
