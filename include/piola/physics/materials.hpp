#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "piola/element/point.hpp"

namespace piola {

/// det(I + H) - 1, with all its digits at small strain.
inline double dilation_of(const Tensor& H) { return trace(H) + trace(cofactor(H)) + determinant(H); }

/// A hyperelastic law. H is the displacement gradient in the initial frame; plane strain pads it with zeros.
class SolidMaterial {
 public:
  virtual ~SolidMaterial() = default;
  /// Stored energy per initial volume.
  [[nodiscard]] virtual double energy(const Tensor& H) const = 0;
  /// First Piola-Kirchhoff stress.
  [[nodiscard]] virtual Tensor stress(const Tensor& H) const = 0;
  /// Its change along dH.
  [[nodiscard]] virtual Tensor stress_derivative(const Tensor& H, const Tensor& dH) const = 0;
  /// True when the stress is linear in H, and so makes no difference between the initial and the moved body.
  [[nodiscard]] virtual bool is_linear() const { return false; }
  /// The factor on a term (det F - 1)^2 / 2 of the energy, which a cell then treats so that it cannot lock.
  [[nodiscard]] virtual double bulk_penalty() const { return 0; }
};

/// A dynamic viscosity as a function of the squared shear rate, 2 D : D.
class ViscosityLaw {
 public:
  struct Value {
    double viscosity;
    double slope;  ///< with respect to the squared shear rate
  };
  virtual ~ViscosityLaw() = default;
  [[nodiscard]] virtual Value at(double shear_rate_squared) const = 0;
};

/// A number that a model needs beyond those that all models share. Its option is -solid_<name> or -fluid_<name>.
struct ModelParameter {
  std::string name;
  std::string meaning;
  std::optional<double> fallback;  ///< none: required
  double least = 0;
  double most = std::numeric_limits<double>::infinity();
  bool least_allowed = true;
};

/// A choice of -solid_model. `make` takes the Lame constants and the values of `parameters`, in their order.
struct SolidModel {
  std::string name;
  std::vector<ModelParameter> parameters;
  std::function<std::shared_ptr<const SolidMaterial>(double mu, double lambda, std::span<const double> values)> make;
};

/// A choice of -fluid_model. `make` takes -fluid_viscosity and the values of `parameters`, in their order. It returns
/// null for a constant viscosity.
struct FluidModel {
  std::string name;
  std::vector<ModelParameter> parameters;
  std::function<std::shared_ptr<const ViscosityLaw>(double viscosity, std::span<const double> values)> make;
};

/// All models; the first of each list is the default.
const std::vector<SolidModel>& solid_models();
const std::vector<FluidModel>& fluid_models();

}  // namespace piola
