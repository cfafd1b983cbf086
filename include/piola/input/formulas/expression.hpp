#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "piola/input/formulas/formula.hpp"

namespace piola {

class Table;

/// The syntax tree of a formula. muparser checks and evaluates a formula, but can neither differentiate nor bound it.
///
/// Its arguments are x, y, z, t, distance, volume and then the further variables _v0, _v1 and so on.
class Expression {
 public:
  static constexpr std::size_t time_argument = 3;
  static constexpr std::size_t first_variable = 6;

  // clang-format off
  enum class Operation : std::uint8_t {
    number, argument, table, choice, negate, add, subtract, multiply, divide, power,
    less, less_or_equal, equal, unequal, both, either,
    sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh, exp, log, log10, sqrt, erf,
    abs, sign, min, max, floor, ceil, mod
  };
  // clang-format on

  struct Node {
    Operation operation = Operation::number;
    std::vector<Node> operands{};
    double number = 0;
    std::size_t index = 0;           ///< of an argument
    const Table* table = nullptr;    ///< owned by the formula
    bool depends_on_t_alone = true;  ///< or on nothing
  };

  /// `text` is that of an ExpandedFormula which muparser has accepted.
  Expression(const std::string& text, const std::vector<std::shared_ptr<const Table>>& tables);

  /// By forward differentiation, with respect to the argument with the index `along`.
  [[nodiscard]] double derivative(std::span<const double> arguments, std::size_t along) const;
  /// By interval arithmetic, without outward rounding.
  [[nodiscard]] Interval range(std::span<const Interval> arguments) const;
  /// See Formula::next_kink.
  [[nodiscard]] std::optional<double> next_kink(std::size_t argument_count, double from, double to) const;

 private:
  Node root_;
};

}  // namespace piola
