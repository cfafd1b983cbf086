#include "piola/physics/materials.hpp"

namespace piola {
namespace {

/// mu = mu_inf + (mu_0 - mu_inf) (1 + (time * shear rate)^a)^((n - 1) / a).
class CarreauYasuda : public ViscosityLaw {
 public:
  CarreauYasuda(double at_rest, double at_infinity, double time, double index, double transition)
      : at_rest_(at_rest), at_infinity_(at_infinity), time_(time), index_(index), transition_(transition) {}

  [[nodiscard]] Value at(double shear_rate_squared) const override {
    // For a < 2 the derivative is unbounded at rest, but its term in the Jacobian, mu' e (e : de), tends to 0.
    if (shear_rate_squared < std::numeric_limits<double>::min()) return {at_rest_, 0};
    const double power = std::pow(time_ * time_ * shear_rate_squared, transition_ / 2);
    const double excess = (at_rest_ - at_infinity_) * std::pow(1 + power, (index_ - 1) / transition_);
    return {at_infinity_ + excess, excess * (index_ - 1) / 2 * power / (1 + power) / shear_rate_squared};
  }

 private:
  double at_rest_, at_infinity_, time_, index_, transition_;
};

}  // namespace

FluidModel carreau_yasuda_model() {
  constexpr double unbounded = std::numeric_limits<double>::infinity();
  return {"carreau_yasuda",
          {{"viscosity_infinity", "the dynamic viscosity at infinite shear rate", 0.0},
           {"relaxation_time", "one over the shear rate at which thinning sets in", std::nullopt},
           {"power_index", "the exponent n of the power law; below 1 thins", std::nullopt, 0, unbounded, false},
           {"yasuda_exponent", "the sharpness a of the transition; 2 is Carreau's law", 2.0, 0, unbounded, false}},
          [](double viscosity, std::span<const double> values) {
            return std::make_shared<CarreauYasuda>(viscosity, values[0], values[1], values[2], values[3]);
          }};
}

}  // namespace piola
