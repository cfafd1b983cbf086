#include "piola/input/formulas/expression.hpp"

#include <algorithm>
#include <cassert>
#include <cstdlib>
#include <map>
#include <numbers>
#include <string_view>

#include "piola/input/formulas/table.hpp"
#include "piola/input/text.hpp"

namespace piola {
namespace {

using Node = Expression::Node;
using Operation = Expression::Operation;
using enum Expression::Operation;

template <class... Operands>
Node node_of(Operation operation, Operands... operands) {
  Node node{.operation = operation, .depends_on_t_alone = (operands.depends_on_t_alone && ...)};
  (node.operands.push_back(std::move(operands)), ...);
  return node;
}

/// Recursive descent with muparser's precedences: ?: || && comparisons + - * / signs ^, from the loosest.
class TreeBuilder {
 public:
  TreeBuilder(const std::string& text, const std::vector<std::shared_ptr<const Table>>& tables)
      : rest_(text), tables_(tables) {}

  Node whole() {
    Node condition = disjunction();
    if (!take("?")) return condition;
    Node first = whole();
    take(":");
    return node_of(choice, std::move(condition), std::move(first), whole());
  }

 private:
  bool take(std::string_view symbol) {
    if (!rest_.starts_with(symbol)) return false;
    rest_.remove_prefix(symbol.size());
    return true;
  }

  Node disjunction() {
    Node left = conjunction();
    while (take("||")) left = node_of(either, std::move(left), conjunction());
    return left;
  }

  Node conjunction() {
    Node left = comparison();
    while (take("&&")) left = node_of(both, std::move(left), comparison());
    return left;
  }

  Node comparison() {
    Node left = sum();
    if (take("<=")) return node_of(less_or_equal, std::move(left), sum());
    if (take(">=")) return node_of(less_or_equal, sum(), std::move(left));
    if (take("<")) return node_of(less, std::move(left), sum());
    if (take(">")) return node_of(less, sum(), std::move(left));
    if (take("==")) return node_of(equal, std::move(left), sum());
    if (take("!=")) return node_of(unequal, std::move(left), sum());
    return left;
  }

  Node sum() {
    Node left = product();
    for (bool adds = false; (adds = take("+")) || take("-");) {
      left = node_of(adds ? add : subtract, std::move(left), product());
    }
    return left;
  }

  Node product() {
    Node left = factor();
    for (bool multiplies = false; (multiplies = take("*")) || take("/");) {
      left = node_of(multiplies ? multiply : divide, std::move(left), factor());
    }
    return left;
  }

  Node factor() {
    if (take("-")) return node_of(negate, factor());
    if (take("+")) return factor();
    Node base = operand();
    return take("^") ? node_of(power, std::move(base), factor()) : std::move(base);
  }

  Node operand() {
    if (take("(")) {
      Node inner = whole();
      take(")");
      return inner;
    }
    if (is_digit(rest_.front())) return {.number = read_number()};
    if (take("_v")) return variable(Expression::first_variable + static_cast<std::size_t>(read_number()));
    const std::string name(rest_.begin(), std::ranges::find_if_not(rest_, is_name_character));
    rest_.remove_prefix(name.size());
    if (take("(")) return call(name);
    if (name == "pi") return {.number = std::numbers::pi};
    static const std::vector<std::string> names{"x", "y", "z", "t", "distance", "volume"};
    return variable(std::ranges::find(names, name) - names.begin());
  }

  double read_number() {
    std::size_t length = 0;
    while (length < rest_.size() && (is_digit(rest_[length]) || rest_[length] == '.' || rest_[length] == 'e' ||
                                     (length > 0 && rest_[length - 1] == 'e'))) {
      ++length;
    }
    const std::optional<double> value = parse_number(std::string(rest_.substr(0, length)));
    assert(value);
    rest_.remove_prefix(length);
    return value.value_or(NAN);
  }

  static Node variable(std::size_t index) {
    return {.operation = argument, .index = index, .depends_on_t_alone = index == Expression::time_argument};
  }

  Node call(const std::string& name) {
    static const std::map<std::string, Operation> functions{
        {"sin", sin},     {"cos", cos},     {"tan", tan},   {"asin", asin}, {"acos", acos},
        {"atan", atan},   {"atan2", atan2}, {"sinh", sinh}, {"cosh", cosh}, {"tanh", tanh},
        {"exp", exp},     {"log", log},     {"ln", log},    {"sqrt", sqrt}, {"log10", log10},
        {"pow", power},   {"abs", abs},     {"sign", sign}, {"min", min},   {"max", max},
        {"floor", floor}, {"ceil", ceil},   {"mod", mod},   {"erf", erf},   {"_table", table}};
    const Operation operation = functions.at(name);
    Node result = whole();
    if (operation == table) {
      const Table* rows = tables_.at(static_cast<std::size_t>(result.number)).get();
      take(",");
      result = node_of(table, whole());
      result.table = rows;
    } else if (rest_.starts_with(')') && operation != min && operation != max) {
      result = node_of(operation, std::move(result));
    }
    while (take(",")) result = node_of(operation, std::move(result), whole());
    take(")");
    return result;
  }

  std::string_view rest_;
  const std::vector<std::shared_ptr<const Table>>& tables_;
};

/// A value with its derivative.
struct Dual {
  double value = 0;
  double derivative = 0;
};

/// The value of an operation on a and b, with its partial derivatives.
struct Partials {
  double value = 0;
  double along_a = 0;
  double along_b = 0;
};

Partials partials_of(const Node& node, double a, double b) {
  const auto truth = [](bool holds) { return Partials{holds ? 1.0 : 0.0}; };
  const auto first_if = [=](bool holds) { return holds ? Partials{a, 1, 0} : Partials{b, 0, 1}; };
  // clang-format off
  switch (node.operation) {
    case table: return {(*node.table)(a), node.table->derivative(a)};
    case negate: return {-a, -1};
    case add: return {a + b, 1, 1};
    case subtract: return {a - b, 1, -1};
    case multiply: return {a * b, b, a};
    case divide: return {a / b, 1 / b, -a / b / b};
    case power: return {std::pow(a, b), b * std::pow(a, b - 1), std::pow(a, b) * std::log(a)};
    case less: return truth(a < b);
    case less_or_equal: return truth(a <= b);
    case equal: return truth(a == b);
    case unequal: return truth(a != b);
    case both: return truth(a != 0 && b != 0);
    case either: return truth(a != 0 || b != 0);
    case sin: return {std::sin(a), std::cos(a)};
    case cos: return {std::cos(a), -std::sin(a)};
    case tan: return {std::tan(a), 1 / std::pow(std::cos(a), 2)};
    case asin: return {std::asin(a), 1 / std::sqrt(1 - a * a)};
    case acos: return {std::acos(a), -1 / std::sqrt(1 - a * a)};
    case atan: return {std::atan(a), 1 / (1 + a * a)};
    case atan2: return {std::atan2(a, b), b / (a * a + b * b), -a / (a * a + b * b)};
    case sinh: return {std::sinh(a), std::cosh(a)};
    case cosh: return {std::cosh(a), std::sinh(a)};
    case tanh: return {std::tanh(a), 1 / std::pow(std::cosh(a), 2)};
    case exp: return {std::exp(a), std::exp(a)};
    case log: return {std::log(a), 1 / a};
    case log10: return {std::log10(a), std::numbers::log10e / a};
    case sqrt: return {std::sqrt(a), 0.5 / std::sqrt(a)};
    case erf: return {std::erf(a), 2 * std::numbers::inv_sqrtpi * std::exp(-a * a)};
    case abs: return {std::abs(a), a < 0 ? -1.0 : 1.0};
    case sign: return {truth(a > 0).value - truth(a < 0).value};
    case min: return first_if(!(b < a));
    case max: return first_if(!(b > a));
    case floor: return {std::floor(a)};
    case ceil: return {std::ceil(a)};
    case mod: return {a - b * std::floor(a / b), 1, -std::floor(a / b)};
    default: return {node.number};
  }
  // clang-format on
}

Dual differentiate(const Node& node, std::span<const double> arguments, std::size_t along) {
  if (node.operation == argument) return {arguments[node.index], node.index == along ? 1.0 : 0.0};
  const auto operand = [&](std::size_t i) {
    return i < node.operands.size() ? differentiate(node.operands[i], arguments, along) : Dual{};
  };
  const Dual a = operand(0);
  if (node.operation == choice) return operand(a.value != 0 ? 1 : 2);
  const Dual b = operand(1);
  const Partials partials = partials_of(node, a.value, b.value);
  // The chain rule, in which an infinite or undefined partial derivative counts as 0.
  const auto term = [](double outer, double inner) { return std::isfinite(outer) ? outer * inner : 0; };
  return {partials.value, term(partials.along_a, a.derivative) + term(partials.along_b, b.derivative)};
}

}  // namespace

Expression::Expression(const std::string& text, const std::vector<std::shared_ptr<const Table>>& tables)
    : root_(TreeBuilder(text, tables).whole()) {}

double Expression::derivative(std::span<const double> arguments, std::size_t along) const {
  return differentiate(root_, arguments, along).derivative;
}

}  // namespace piola
