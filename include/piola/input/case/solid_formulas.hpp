#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "piola/input/formulas/formula.hpp"
#include "piola/input/values.hpp"
#include "piola/physics/solid/law.hpp"

namespace piola {

/// A number of a solid: a constant, or a formula of the initial position and the mesh's data.
struct SolidParameter {
  double constant = 0;  ///< NaN for a formula
  std::optional<Formula> formula{};
  Option option{};
  Range range{};

  /// Throws an input error for a value outside the range. `place` is where the formula gives it, if it varies.
  void check(double value, const std::string& place = "") const;
};

/// The direction of a family of fibres, of any length.
struct FiberFormula {
  VectorFormula direction;
  Option option;
};

/// The directions of a vessel's wall at a point.
struct WallFrame {
  Point circumferential{}, axial{};
};

/// The law of one solid and its parameters, as the user gave them.
struct SolidFormulas {
  /// A point at which to evaluate them.
  struct Place {
    Point position{};
    std::span<const double> data{};  ///< the mesh's
    WallFrame frame{};               ///< needed with `fiber_angle`
  };

  std::shared_ptr<const SolidLaw> law;
  SolidParameter density, viscosity;
  bool has_young = false;
  std::array<SolidParameter, 2> elasticity;  ///< Young's modulus and Poisson's ratio, or else mu and lambda
  std::vector<SolidParameter> parameters;    ///< the model's own
  std::vector<FiberFormula> fibers;
  std::optional<SolidParameter> fiber_angle;  ///< in degrees; instead of `fibers`
  std::optional<GroupNames> fiber_surface;    ///< the same in all solids
  std::optional<Option> plane_stress;

  /// Whether all points have the same MaterialData.
  [[nodiscard]] bool is_uniform() const;
  /// The constants, with NaN for each number that varies, and without fibres.
  [[nodiscard]] MaterialData constants() const;
  /// Call it before `at`, with the names of the mesh's data. Throws an input error for a formula that uses another.
  void bind_to(const std::vector<std::string>& data_names);
  [[nodiscard]] MaterialData at(const Place& place) const;
  /// The same. Throws an input error for a value that is impossible.
  [[nodiscard]] MaterialData checked_at(const Place& place, int dim) const;
};

}  // namespace piola
