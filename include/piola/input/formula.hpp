#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "piola/element/point.hpp"

namespace piola {

/// A user's formula in x, y, z and t. Copies share one parser, so evaluate from one thread.
class Formula {
 public:
  struct Parsed;

  /// The constant 0.
  Formula() = default;
  explicit Formula(std::shared_ptr<Parsed> parsed) : parsed_(std::move(parsed)) {}

  /// Throws a solver error that names the option, the place and the time where the value is not finite.
  double operator()(const Point& x, double t) const;
  /// For the mesh weight, whose formula also knows `distance` and `volume`.
  double operator()(const Point& x, double distance, double volume) const;

  [[nodiscard]] bool varies_in_space() const;
  [[nodiscard]] bool varies_in_time() const;
  [[nodiscard]] bool uses_distance() const;
  /// True for the constant 0.
  [[nodiscard]] bool is_zero() const;
  /// None if the formula uses a variable.
  [[nodiscard]] std::optional<double> constant_value() const;
  /// Throws an input error if at time `t` the formula would read a table outside its rows.
  void check_tables_cover(double t) const;

 private:
  std::shared_ptr<Parsed> parsed_;
};

/// One formula a component. With none it is the zero vector.
struct VectorFormula {
  std::vector<Formula> components;

  Point operator()(const Point& x, double t) const;
  [[nodiscard]] bool varies_in_space() const;
  [[nodiscard]] bool varies_in_time() const;
  [[nodiscard]] bool is_zero() const;
};

}  // namespace piola
