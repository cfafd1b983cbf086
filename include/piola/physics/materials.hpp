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

class SolidLaw;

/// A solid's law with uniform parameters, at rest and without fibres: what an exact solution needs of it. H is the
/// displacement gradient in the initial frame.
class SolidMaterial {
 public:
  SolidMaterial(std::shared_ptr<const SolidLaw> law, double mu, double lambda, std::span<const double> parameters);

  /// The first Piola-Kirchhoff stress.
  [[nodiscard]] Tensor stress(const Tensor& H) const;
  /// Its derivative along dH.
  [[nodiscard]] Tensor stress_derivative(const Tensor& H, const Tensor& dH) const;

 private:
  std::shared_ptr<const SolidLaw> law_;
  double mu_, lambda_;
  std::vector<double> parameters_;
};

/// A dynamic viscosity as a function of the squared shear rate 2 e : e, where e is the rate of strain.
class ViscosityLaw {
 public:
  struct Value {
    double viscosity;
    double derivative;  ///< with respect to the squared shear rate
  };
  virtual ~ViscosityLaw() = default;
  [[nodiscard]] virtual Value at(double shear_rate_squared) const = 0;
};

/// A number that a model needs beyond those that all models share. Its option is -solid_<name> or -fluid_<name>.
struct ModelParameter {
  std::string name;
  std::string meaning;
  std::optional<double> fallback;  ///< the default; without one the option is required
  double least = 0;
  double most = std::numeric_limits<double>::infinity();
  bool least_allowed = true;
};

/// A choice of -solid_model.
struct SolidModel {
  std::string name;
  std::shared_ptr<const SolidLaw> law;
  std::vector<ModelParameter> parameters{};  ///< the law finds their values, in this order, in MaterialData
  bool has_fibers = false;                   ///< it takes the options for directions, -solid_fiber_1 and the like

  [[nodiscard]] std::shared_ptr<const SolidMaterial> make(double mu, double lambda,
                                                          std::span<const double> values) const {
    return std::make_shared<SolidMaterial>(law, mu, lambda, values);
  }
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
