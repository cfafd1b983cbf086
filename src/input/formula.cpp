#include "piola/input/formula.hpp"

#include <fmt/core.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "piola/input/formula_scope.hpp"
#include "piola/input/text.hpp"

namespace piola {

struct Formula::Parsed {
  mu::Parser parser;
  Point position{};
  double time = 0, distance = 0, volume = 0;
  std::vector<std::shared_ptr<const Table>> tables;
  Option option;
  std::optional<double> constant;
  bool uses_space = false, uses_time = false, uses_distance = false;
};

namespace {

/// muparser before 2.3.4 passes no user data to a function.
thread_local const Formula::Parsed* being_evaluated = nullptr;

double look_up(double table, double t) { return (*being_evaluated->tables[static_cast<std::size_t>(table)])(t); }

double evaluate(const Formula::Parsed& parsed) {
  being_evaluated = &parsed;
  return parsed.parser.Eval();
}

[[noreturn]] void throw_not_finite(const Formula::Parsed& parsed, double value) {
  const Point& x = parsed.position;
  const std::string complaint = fmt::format(
      "the formula gives {} at x = {:g}, y = {:g}, z = {:g}, t = {:g}. Guard its divisions, roots and "
      "logarithms, as in sqrt(max(0, x)).",
      std::isnan(value) ? "NaN" : "infinity", x[0], x[1], x[2], parsed.time);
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
  parser.DefineVar("x", &parsed.position[0]);
  parser.DefineVar("y", &parsed.position[1]);
  parser.DefineVar("z", &parsed.position[2]);
  parser.DefineVar("t", &parsed.time);
  parser.DefineVar("distance", &parsed.distance);
  parser.DefineVar("volume", &parsed.volume);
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
  parsed->tables = expanded.tables;
  define_names(*parsed);
  // muparser's optimizer truncates the constant operands of && and ||, so that 0.5 would count as false.
  parsed->parser.EnableOptimizer(expanded.text.find_first_of("&|") == std::string::npos);
  try {
    parsed->parser.SetExpr(expanded.text);
    const mu::varmap_type used = parsed->parser.GetUsedVar();
    parsed->uses_space = used.contains("x") || used.contains("y") || used.contains("z");
    parsed->uses_time = used.contains("t");
    parsed->uses_distance = used.contains("distance");
    parsed->position.fill(NAN);
    parsed->time = parsed->distance = parsed->volume = NAN;
    const double value = evaluate(*parsed);  // the first evaluation compiles
    if (used.empty() && !std::isfinite(value)) throw option_error(option, "the value is not a finite number.");
    if (used.empty()) parsed->constant = value;
  } catch (const mu::ParserError& error) {
    throw option_error(option, in_words(error));
  } catch (const Failure&) {
    // With its variables unset, a formula may take a branch that reads a table where no run does.
    if (!parsed->uses_space && !parsed->uses_time) throw;
  }
  parsed->time = 0;
  return Formula(std::move(parsed));
}

double Formula::operator()(const Point& x, double t) const {
  if (!parsed_) return 0;
  Parsed& parsed = *parsed_;
  if (parsed.constant) return *parsed.constant;
  parsed.position = x;
  parsed.time = t;
  return finite_value(parsed);
}

double Formula::operator()(const Point& x, double distance, double volume) const {
  if (!parsed_) return 0;
  parsed_->distance = distance;
  parsed_->volume = volume;
  return (*this)(x, 0);
}

void Formula::check_tables_cover(double t) const {
  if (!parsed_ || parsed_->tables.empty()) return;
  parsed_->position.fill(NAN);  // a table passes NaN on, so an argument that depends on the place is not judged
  parsed_->time = t;
  evaluate(*parsed_);
}

bool Formula::varies_in_space() const { return parsed_ && parsed_->uses_space; }
bool Formula::varies_in_time() const { return parsed_ && parsed_->uses_time; }
bool Formula::uses_distance() const { return parsed_ && parsed_->uses_distance; }
bool Formula::is_zero() const { return constant_value() == 0.0; }
std::optional<double> Formula::constant_value() const { return parsed_ ? parsed_->constant : 0.0; }

Point VectorFormula::operator()(const Point& x, double t) const {
  Point value{};
  for (std::size_t i = 0; i < components.size(); ++i) value[i] = components[i](x, t);
  return value;
}

bool VectorFormula::varies_in_space() const { return std::ranges::any_of(components, &Formula::varies_in_space); }
bool VectorFormula::varies_in_time() const { return std::ranges::any_of(components, &Formula::varies_in_time); }
bool VectorFormula::is_zero() const { return std::ranges::all_of(components, &Formula::is_zero); }

}  // namespace piola
