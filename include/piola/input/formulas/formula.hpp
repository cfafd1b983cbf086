#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "piola/element/point.hpp"

namespace piola {

/// A closed range of numbers. Its ends may be infinite.
struct Interval {
  double low = 0;
  double high = 0;
};

/// A user's formula in x, y, z, t and perhaps further named variables. Copies share one parser, so evaluate from one
/// thread.
class Formula {
 public:
  struct Parsed;

  /// The constant 0.
  Formula() = default;
  explicit Formula(std::shared_ptr<Parsed> parsed) : parsed_(std::move(parsed)) {}

  /// Throws a solver error that names the option, the place and the time where the value is not finite. `values` are
  /// those of the names given to `bound_to`.
  double operator()(const Point& x, double t, std::span<const double> values = {}) const;
  /// For the mesh weight, whose formula also knows `distance` and `volume`.
  double operator()(const Point& x, double distance, double volume) const;

  /// The further variables that it uses, in lower case.
  [[nodiscard]] std::vector<std::string> variables() const;
  /// The same formula, to be evaluated with one value for each of `names`, whose letter case is ignored. Throws an
  /// input error if it uses any other; `kind` says there what the names are, such as "the mesh's data".
  [[nodiscard]] Formula bound_to(const std::vector<std::string>& names, const std::string& kind) const;
  /// Whether it uses the name with this index among those given to `bound_to`.
  [[nodiscard]] bool uses(std::size_t variable) const;
  /// The derivative with respect to that variable, exact to round-off. At a kink it is that of the branch which gives
  /// the value, and where it is infinite, as for sqrt at 0, it is taken as 0.
  [[nodiscard]] double derivative(const Point& x, double t, std::span<const double> values, std::size_t variable) const;
  /// The same with respect to t.
  [[nodiscard]] double time_derivative(const Point& x, double t, std::span<const double> values = {}) const;

  /// Encloses its values over the box from `low` to `high` and the given times, by interval arithmetic. The excess over
  /// the true range shrinks in proportion to the box and the times. Variables without `values` may have any.
  [[nodiscard]] Interval range(const Point& low, const Point& high, Interval times,
                               std::span<const double> values = {}) const;
  /// The first time after `from`, up to `to`, at which it may have a kink or a jump: a table's row, or a switch of abs,
  /// min, max, mod, floor, a comparison or the like. Only switches that depend on t alone count. The time is accurate
  /// to round-off, and one within round-off of `from` is passed over.
  [[nodiscard]] std::optional<double> next_kink(double from, double to) const;

  [[nodiscard]] bool varies_in_space() const;
  [[nodiscard]] bool varies_in_time() const;
  [[nodiscard]] bool uses_distance() const;
  /// True for the constant 0.
  [[nodiscard]] bool is_zero() const;
  /// Its value if it is a constant.
  [[nodiscard]] std::optional<double> constant_value() const;
  /// Throws an input error if at time `t` the formula would read a table outside its rows.
  void check_tables_cover(double t) const;

 private:
  std::shared_ptr<Parsed> parsed_;
};

/// One formula a component. With none it is the zero vector.
struct VectorFormula {
  std::vector<Formula> components;

  Point operator()(const Point& x, double t, std::span<const double> values = {}) const;
  [[nodiscard]] VectorFormula bound_to(const std::vector<std::string>& names, const std::string& kind) const;
  [[nodiscard]] bool varies_in_space() const;
  [[nodiscard]] bool varies_in_time() const;
  [[nodiscard]] bool is_zero() const;
};

}  // namespace piola
