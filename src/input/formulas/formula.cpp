#include "piola/input/formulas/formula.hpp"

#include <fmt/core.h>
#include <muParser.h>

#include <algorithm>
#include <cassert>
#include <cmath>
#include <functional>
#include <numbers>

#include "piola/input/formulas/expression.hpp"
#include "piola/input/formulas/formula_scope.hpp"
#include "piola/input/formulas/table.hpp"
#include "piola/input/suggest.hpp"
#include "piola/input/text.hpp"

namespace piola {

struct Formula::Parsed {
  mu::Parser parser;
  ExpandedFormula source;
  std::vector<double> arguments;    ///< in the order of an Expression's
  std::vector<std::size_t> places;  ///< of the source's variables among the names given to `bound_to`
  std::optional<Expression> tree;   ///< made when first needed
  Option option;
  std::optional<double> constant;
  bool uses_space = false, uses_time = false, uses_distance = false;

  const Expression& expression() { return tree ? *tree : tree.emplace(source.text, source.tables); }

  void set(const Point& x, double t, std::span<const double> values) {
    assert(places.size() == source.variables.size() && "an open formula needs bound_to");
    std::ranges::copy(x, arguments.begin());
    arguments[Expression::time_argument] = t;
    for (std::size_t i = 0; i < places.size(); ++i) {
      assert(places[i] < values.size());
      arguments[Expression::first_variable + i] = values[places[i]];
    }
  }
};

namespace {

/// muparser before 2.3.4 passes no user data to a function.
thread_local const Formula::Parsed* being_evaluated = nullptr;

double look_up(double table, double t) { return (*being_evaluated->source.tables[static_cast<std::size_t>(table)])(t); }

double evaluate(const Formula::Parsed& parsed) {
  being_evaluated = &parsed;
  return parsed.parser.Eval();
}

[[noreturn]] void throw_not_finite(const Formula::Parsed& parsed, double value) {
  const std::vector<double>& x = parsed.arguments;
  std::string variables;
  for (std::size_t i = 0; i < parsed.source.variables.size(); ++i) {
    variables += fmt::format(", {} = {:g}", parsed.source.variables[i], x[Expression::first_variable + i]);
  }
  const std::string complaint = fmt::format(
      "the formula gives {} at x = {:g}, y = {:g}, z = {:g}, t = {:g}{}. Guard its divisions, roots and "
      "logarithms, as in sqrt(max(0, x)).",
      std::isnan(value) ? "NaN" : "infinity", x[0], x[1], x[2], x[Expression::time_argument], variables);
  throw solver_error(option_error(parsed.option, complaint).what());
}

double finite_value(const Formula::Parsed& parsed) {
  const double value = evaluate(parsed);
  if (!std::isfinite(value)) throw_not_finite(parsed, value);
  return value;
}

/// Unlike muparser's min and max, it passes NaN on.
template <class Compare>
double extreme(const double* values, int count) {
  double best = values[0];
  for (int i = 1; i < count; ++i) {
    if (std::isnan(values[i]) || Compare{}(values[i], best)) best = values[i];
  }
  return best;
}

void define_names(Formula::Parsed& parsed) {
  mu::Parser& parser = parsed.parser;
  parsed.arguments.assign(Expression::first_variable + parsed.source.variables.size(), NAN);
  double* argument = parsed.arguments.data();
  for (const char* name : {"x", "y", "z", "t", "distance", "volume"}) parser.DefineVar(name, argument++);
  for (std::size_t i = 0; i < parsed.source.variables.size(); ++i) parser.DefineVar(fmt::format("_v{}", i), argument++);
  parser.DefineConst("pi", std::numbers::pi);
  parser.DefineFun(
      "log", +[](double a) { return std::log(a); });
  parser.DefineFun(
      "floor", +[](double a) { return std::floor(a); });
  parser.DefineFun(
      "ceil", +[](double a) { return std::ceil(a); });
  parser.DefineFun(
      "erf", +[](double a) { return std::erf(a); });
  parser.DefineFun(
      "pow", +[](double a, double b) { return std::pow(a, b); });
  parser.DefineFun(
      "mod", +[](double a, double b) { return a - b * std::floor(a / b); });
  parser.DefineFun("min", extreme<std::less<>>);
  parser.DefineFun("max", extreme<std::greater<>>);
  parser.DefineFun("_table", look_up, false);
}

std::string in_words(const mu::ParserError& error) {
  const std::string function = error.GetToken() == "_table" ? "a table" : error.GetToken();
  switch (error.GetCode()) {
    case mu::ecTOO_MANY_PARAMS:
      return function + " has too many arguments. Write decimals with a point.";
    case mu::ecTOO_FEW_PARAMS:
      return function + " has too few arguments.";
    case mu::ecUNEXPECTED_EOF:
      return "the formula ends too soon. Complete it.";
    case mu::ecUNEXPECTED_ARG:
    case mu::ecUNEXPECTED_ARG_SEP:
      return "a comma is out of place. Write decimals with a point.";
    case mu::ecMISSING_ELSE_CLAUSE:
    case mu::ecMISPLACED_COLON:
      return "a choice is written condition ? a : b.";
    default:
      return "an operator lacks its operand, or one has two signs. Check each, and put parentheses around a negative "
             "term.";
  }
}

}  // namespace

const std::vector<std::string>& formula_functions() {
  static const std::vector<std::string> names = split_at(
      "sin cos tan asin acos atan atan2 sinh cosh tanh exp log ln log10 sqrt pow abs sign min max floor ceil mod erf",
      ' ');
  return names;
}

Formula compile_formula(const ExpandedFormula& expanded, const Option& option) {
  auto parsed = std::make_shared<Formula::Parsed>();
  parsed->option = option;
  parsed->source = expanded;
  define_names(*parsed);
  // muparser's optimizer truncates the constant operands of && and ||, so that 0.5 would count as false.
  parsed->parser.EnableOptimizer(expanded.text.find_first_of("&|") == std::string::npos);
  try {
    parsed->parser.SetExpr(expanded.text);
    const mu::varmap_type used = parsed->parser.GetUsedVar();
    parsed->uses_space = used.contains("x") || used.contains("y") || used.contains("z");
    parsed->uses_time = used.contains("t");
    parsed->uses_distance = used.contains("distance");
    const double value = evaluate(*parsed);  // the first evaluation compiles
    if (used.empty() && !std::isfinite(value)) throw option_error(option, "the value is not a finite number.");
    if (used.empty()) parsed->constant = value;
  } catch (const mu::ParserError& error) {
    throw option_error(option, in_words(error));
  } catch (const Failure&) {
    // With its variables unset, a formula may take a branch that reads a table where no run does.
    if (!parsed->uses_space && !parsed->uses_time && expanded.variables.empty()) throw;
  }
  return Formula(std::move(parsed));
}

double Formula::operator()(const Point& x, double t, std::span<const double> values) const {
  if (!parsed_) return 0;
  Parsed& parsed = *parsed_;
  if (parsed.constant) return *parsed.constant;
  parsed.set(x, t, values);
  return finite_value(parsed);
}

double Formula::operator()(const Point& x, double distance, double volume) const {
  if (!parsed_) return 0;
  parsed_->arguments[Expression::time_argument + 1] = distance;
  parsed_->arguments[Expression::time_argument + 2] = volume;
  return (*this)(x, 0);
}

std::vector<std::string> Formula::variables() const {
  return parsed_ ? parsed_->source.variables : std::vector<std::string>();
}

Formula Formula::bound_to(const std::vector<std::string>& names, const std::string& kind) const {
  if (!parsed_ || parsed_->source.variables.empty()) return *this;
  Formula bound = compile_formula(parsed_->source, parsed_->option);
  for (const std::string& variable : parsed_->source.variables) {
    const auto place = std::ranges::find(names, variable, lower_case);
    bound.parsed_->places.push_back(place - names.begin());
    if (place != names.end()) continue;
    std::vector<std::string> known = parsed_->source.known_names;
    const std::string more = names.empty() ? "" : fmt::format(", and {}: {}", kind, abridged(joined(names)));
    const std::string listed = abridged(joined(known)) + more;
    known.insert(known.end(), names.begin(), names.end());
    throw option_error(parsed_->option,
                       fmt::format("{} is not defined.{} Formulas know {}; add a name with -define_NAME.",
                                   abridged(variable), did_you_mean(variable, known), listed));
  }
  return bound;
}

bool Formula::uses(std::size_t variable) const {
  return parsed_ && std::ranges::find(parsed_->places, variable) != parsed_->places.end();
}

double Formula::derivative(const Point& x, double t, std::span<const double> values, std::size_t variable) const {
  if (!uses(variable)) return 0;
  parsed_->set(x, t, values);
  const std::size_t own = std::ranges::find(parsed_->places, variable) - parsed_->places.begin();
  return parsed_->expression().derivative(parsed_->arguments, Expression::first_variable + own);
}

double Formula::time_derivative(const Point& x, double t, std::span<const double> values) const {
  if (!varies_in_time()) return 0;
  parsed_->set(x, t, values);
  return parsed_->expression().derivative(parsed_->arguments, Expression::time_argument);
}

Interval Formula::range(const Point& low, const Point& high, Interval times, std::span<const double> values) const {
  if (const std::optional<double> constant = constant_value()) return {*constant, *constant};
  std::vector<Interval> arguments(parsed_->arguments.size(), {-HUGE_VAL, HUGE_VAL});
  for (int axis = 0; axis < 3; ++axis) arguments[axis] = {low[axis], high[axis]};
  arguments[Expression::time_argument] = times;
  for (std::size_t i = 0; i < parsed_->places.size() && !values.empty(); ++i) {
    arguments[Expression::first_variable + i] = {values[parsed_->places[i]], values[parsed_->places[i]]};
  }
  return parsed_->expression().range(arguments);
}

std::optional<double> Formula::next_kink(double from, double to) const {
  if (!varies_in_time()) return std::nullopt;
  return parsed_->expression().next_kink(parsed_->arguments.size(), from, to);
}

void Formula::check_tables_cover(double t) const {
  if (!parsed_ || parsed_->source.tables.empty()) return;
  // A table passes NaN on, so an argument that depends on more than the time is not judged.
  std::ranges::fill(parsed_->arguments, NAN);
  parsed_->arguments[Expression::time_argument] = t;
  evaluate(*parsed_);
}

bool Formula::varies_in_space() const { return parsed_ && parsed_->uses_space; }
bool Formula::varies_in_time() const { return parsed_ && parsed_->uses_time; }
bool Formula::uses_distance() const { return parsed_ && parsed_->uses_distance; }
bool Formula::is_zero() const { return constant_value() == 0.0; }
std::optional<double> Formula::constant_value() const { return parsed_ ? parsed_->constant : 0.0; }

Point VectorFormula::operator()(const Point& x, double t, std::span<const double> values) const {
  Point value{};
  for (std::size_t i = 0; i < components.size(); ++i) value[i] = components[i](x, t, values);
  return value;
}

VectorFormula VectorFormula::bound_to(const std::vector<std::string>& names, const std::string& kind) const {
  VectorFormula bound;
  for (const Formula& component : components) bound.components.push_back(component.bound_to(names, kind));
  return bound;
}

bool VectorFormula::varies_in_space() const { return std::ranges::any_of(components, &Formula::varies_in_space); }
bool VectorFormula::varies_in_time() const { return std::ranges::any_of(components, &Formula::varies_in_time); }
bool VectorFormula::is_zero() const { return std::ranges::all_of(components, &Formula::is_zero); }

}  // namespace piola
