#include <limits>

#include "piola/physics/solid/law.hpp"

namespace piola {
namespace {

/// At each point the thickness strain h = H[2][2] is that for which P[2][2] = 0. It is condensed from the tangent A:
///
///     dP = A dH - (dP/dh) (A dH)[2][2] / (dP[2][2]/dh)
///
/// A sheet can thin freely and so cannot lock: the bulk modulus acts point by point.
class PlaneStress final : public SolidLaw {
 public:
  explicit PlaneStress(std::shared_ptr<const SolidLaw> elastic)
      : SolidLaw(elastic->traits), elastic_(std::move(elastic)) {}

  [[nodiscard]] double energy(const MaterialPoint& at) const override {
    return whole_energy(*elastic_, with_thickness_strain(at));
  }
  [[nodiscard]] Tensor stress(const MaterialPoint& at) const override {
    Tensor P = whole_stress(*elastic_, with_thickness_strain(at));
    P[2][2] = 0;
    return P;
  }
  void add_tangent(const MaterialPoint& at, Tangent& tangent) const override {
    const Tangent A = whole_tangent(*elastic_, with_thickness_strain(at), 3);
    const Tensor by_thickness = (1 / A.along(2, 2)[2][2]) * A.along(2, 2);
    tangent.add_columns([&](int k, int l) { return A.along(k, l) - A.along(k, l)[2][2] * by_thickness; });
  }
  [[nodiscard]] double thickness_strain(const MaterialPoint& at) const override {
    const double h = with_thickness_strain(at).H[2][2];
    return std::isnan(h) ? -1 : h;
  }

 private:
  /// Solves P[2][2] = 0 for H[2][2], by Newton's method safeguarded by bisection. It is NaN if there is no root.
  [[nodiscard]] MaterialPoint with_thickness_strain(MaterialPoint at) const {
    constexpr int max_iterations = 100;
    // Newton's method converges quadratically, so after a step this small the error is round-off.
    constexpr double last_step = 1e-9;
    // St. Venant-Kirchhoff's stress also vanishes with the thickness, which is no solution.
    constexpr double least_thickness = 1e-6;
    const double contraction = at.data->lambda / (at.data->lambda + 2 * at.data->mu);
    const double size = std::sqrt(contract(at.H, at.H));
    double& h = at.H[2][2];
    h = traits.is_linear ? -contraction * trace(at.H) : std::expm1(-contraction * std::log1p(dilation_of(at.H)));
    // The root lies between these. Where a step leaves them, the interval is halved.
    double low = traits.is_linear ? -HUGE_VAL : -1;
    double high = HUGE_VAL;
    for (int iteration = 0; iteration < max_iterations && (traits.is_linear || h > least_thickness - 1); ++iteration) {
      const double stress = whole_stress(*elastic_, at)[2][2];
      const double step = -stress / whole_tangent(*elastic_, at, 3).along(2, 2)[2][2];
      (stress > 0 ? high : low) = h;
      if (std::abs(step) <= last_step * std::min(size, traits.is_linear ? size : 1 + h)) {
        h += step;
        return at;
      }
      if (h + step > low && h + step < high) {
        h += step;
      } else {
        h = std::isfinite(high) ? (low + high) / 2 : 2 * h + 1;
      }
    }
    h = std::numeric_limits<double>::quiet_NaN();
    return at;
  }

  std::shared_ptr<const SolidLaw> elastic_;
};

}  // namespace

std::shared_ptr<const SolidLaw> in_plane_stress(std::shared_ptr<const SolidLaw> elastic) {
  return std::make_shared<PlaneStress>(std::move(elastic));
}

}  // namespace piola
