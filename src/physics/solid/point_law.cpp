#include "piola/physics/solid/point_law.hpp"

#include <utility>

namespace piola {

using enum Reference;

PointLaw::PointLaw(const SolidCell& cell, const MaterialData& data, const PointGradients& gradients,
                   const Tangent* at_rest)
    : law_(cell.law),
      reference_(cell.reference),
      H_(gradients.displacement),
      at_{&data, H_, gradients.velocity, cell.shift} {
  if (reference_ == finding_prestress) prestress_ = (*at_rest)(H_);
  if (reference_ == prestressed) prestress_ = (*at_rest)(gradients.prestrain);
  if (!counts_from_unloaded()) return;
  const Tensor& H0 = reference_ == predeformed ? gradients.prestrain : H_;
  unloaded_volume_ = determinant(identity_tensor - H0);
  F0_ = inverse(identity_tensor - H0);
  // F0 - I = H0 F0, which keeps the digits of a small strain.
  at_.H = (reference_ == predeformed ? H0 + H_ : H0) * F0_;
  at_.rate = at_.rate * F0_;
}

double PointLaw::dilation() const { return unloaded_volume_ * dilation_of(at_.H); }

Tensor PointLaw::constraint_derivative() const {
  if (reference_ != finding_unloaded) return cofactor(identity_tensor + H_);
  return (1 + pressure / law_->bulk_modulus(*at_.data)) * cofactor(identity_tensor - H_);
}

Tensor PointLaw::pressure_derivative() const {
  return reference_ == finding_unloaded ? identity_tensor : cofactor(identity_tensor + H_);
}

Tensor PointLaw::stress() const {
  if (reference_ == finding_prestress) return prestress_;
  Tensor P = law_->stress(at_);
  if (counts_from_unloaded()) P = unloaded_volume_ * (P * transpose(F0_));
  if (reference_ == prestressed) P = P + (law_->traits.is_linear ? prestress_ : prestress_ + H_ * prestress_);
  return pressure == 0 ? P : P + pressure * pressure_derivative();
}

Tangent PointLaw::tangent(int dim) const {
  if (reference_ == finding_prestress) return whole_tangent(*law_, {at_.data}, dim);
  Tangent own(dim);
  law_->add_tangent(at_, own);
  if (reference_ == prestressed && !law_->traits.is_linear) {
    // d(F A0 H0) = dH A0 H0.
    own.add_entries([this](int i, int j, int k, int l) { return i == k ? prestress_[l][j] : 0; });
  }
  if (counts_from_unloaded()) {
    const Tangent A = std::exchange(own, Tangent(dim));
    const Tensor push = unloaded_volume_ * transpose(F0_);
    if (reference_ == predeformed) {
      // d(F F0) = dH F0.
      own.add_columns([&](int k, int l) {
        return (F0_[l][0] * A.along(k, 0) + F0_[l][1] * A.along(k, 1) + F0_[l][2] * A.along(k, 2)) * push;
      });
    } else {
      // dF0 = F0 dH F0, and dj = -j tr(F0 dH).
      own.add([&, P = law_->stress(at_)](const Tensor& dH) {
        const Tensor dF0 = F0_ * dH * F0_;
        return (A(dF0) - trace(F0_ * dH) * P) * push + unloaded_volume_ * (P * transpose(dF0));
      });
    }
  }
  if (pressure != 0 && reference_ != finding_unloaded) add_cofactor_tangent(pressure, identity_tensor + H_, own);
  return own;
}

double PointLaw::energy() const {
  double sum = unloaded_volume_ * law_->energy(at_);
  if (pressure != 0) sum += compliance() * pressure * pressure / 2;
  if (reference_ == prestressed) sum += contract(prestress_, law_->traits.is_linear ? H_ : green_strain(H_));
  return sum;
}

bool PointLaw::is_inverted(const Tensor& stress) const {
  if (law_->traits.is_linear || reference_ == finding_prestress) return false;
  if (unloaded_volume_ <= 0 || determinant(identity_tensor + at_.H) <= 0) return true;
  return std::isnan(stress[0][0]) && law_->thickness_strain(at_) <= -1;
}

SolidSample PointLaw::sample() const {
  const double thickness_strain = law_->thickness_strain(at_);
  Tensor total = at_.H;
  total[2][2] += thickness_strain;
  if (law_->traits.is_linear) return {0.5 * (total + transpose(total)), stress(), at_.data->fibers};
  const Tensor F = identity_tensor + H_;
  SolidSample sample{green_strain(total), (1 / (determinant(F) * (1 + thickness_strain))) * (stress() * transpose(F))};
  for (std::size_t family = 0; family < sample.fibers.size(); ++family) {
    const Point moved = (identity_tensor + total) * at_.data->fibers[family];
    if (norm(moved) > 0) sample.fibers[family] = (1 / norm(moved)) * moved;
  }
  return sample;
}

}  // namespace piola
