#include "piola/physics/solid/law.hpp"

#include <algorithm>
#include <cassert>

#include "piola/physics/materials.hpp"

namespace piola {
namespace {

MaterialData uniform_data(double mu, double lambda, std::span<const double> parameters) {
  MaterialData data{.mu = mu, .lambda = lambda};
  assert(parameters.size() <= data.parameters.size());
  std::ranges::copy(parameters, data.parameters.begin());
  return data;
}

}  // namespace

// d(cof F)[i][j] / dF[k][l] = e_ikm e_jln F[m][n], with the permutation symbol e.
void add_cofactor_tangent(double pressure, const Tensor& F, Tangent& tangent) {
  tangent.add_entries([scaled = pressure * F](int i, int j, int k, int l) {
    if (i == k || j == l) return 0.0;
    const double entry = scaled[3 - i - k][3 - j - l];
    return (k == (i + 1) % 3) == (l == (j + 1) % 3) ? entry : -entry;
  });
}

double whole_energy(const SolidLaw& law, const MaterialPoint& at) {
  return law.energy(at) + law.bulk_modulus(*at.data) * std::pow(dilation_of(at.H), 2) / 2;
}

Tensor whole_stress(const SolidLaw& law, const MaterialPoint& at) {
  return law.stress(at) + law.bulk_modulus(*at.data) * dilation_of(at.H) * cofactor(identity_tensor + at.H);
}

Tangent whole_tangent(const SolidLaw& law, const MaterialPoint& at, int dim) {
  Tangent tangent(dim);
  law.add_tangent(at, tangent);
  const double bulk = law.bulk_modulus(*at.data);
  if (bulk == 0) return tangent;
  const Tensor F = identity_tensor + at.H;
  // d(K (J - 1) cof F) = K (J - 1) d(cof F) + K (cof F : dH) cof F
  add_cofactor_tangent(bulk * dilation_of(at.H), F, tangent);
  tangent.add_columns([bulk, cof_F = cofactor(F)](int k, int l) { return bulk * cof_F[k][l] * cof_F; });
  return tangent;
}

SolidMaterial::SolidMaterial(std::shared_ptr<const SolidLaw> law, double mu, double lambda,
                             std::span<const double> parameters)
    : law_(std::move(law)), mu_(mu), lambda_(lambda), parameters_(parameters.begin(), parameters.end()) {}

Tensor SolidMaterial::stress(const Tensor& H) const {
  const MaterialData data = uniform_data(mu_, lambda_, parameters_);
  return whole_stress(*law_, {&data, H});
}

Tensor SolidMaterial::stress_derivative(const Tensor& H, const Tensor& dH) const {
  const MaterialData data = uniform_data(mu_, lambda_, parameters_);
  return whole_tangent(*law_, {&data, H}, 3)(dH);
}

}  // namespace piola
