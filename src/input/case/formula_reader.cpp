#include "piola/input/case/formula_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/input/case/topics.hpp"
#include "piola/input/formulas/table.hpp"
#include "piola/input/text.hpp"
#include "piola/input/values.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

/// The time that the run is sure to reach; 0 if only an adaptive or resumed run's number of steps bounds it.
double final_time(const Options& options, const TimeSettings& time) {
  if (time.steady) return 0;
  if (!time.max_steps) return time.end.value_or(0);
  const Option* adapt = options.find("ts_adapt_type");
  if ((adapt != nullptr && adapt->value != "none") || options.find("restart") != nullptr) return 0;
  const double after_steps = time.step * static_cast<double>(*time.max_steps);
  return std::min(after_steps, time.end.value_or(after_steps));
}

/// Collective.
FormulaScope read_scope(MPI_Comm comm, const Options& options) {
  FormulaScope scope;
  require_base_options(options, "table_NAME_period", "table_");
  require_base_options(options, "table_NAME_columns", "table_");
  for (const Option& option : options.find_all("table_NAME")) {
    std::optional<double> period;
    if (const Option* given = options.find(option.name + "_period")) period = number_of(*given, above_zero);
    TableColumns columns{option.label, {}};
    if (const Option* given = options.find(option.name + "_columns")) {
      columns.chosen = split_at(given->value, ',');
      if (columns.chosen.size() != 2)
        throw option_error(*given, "give two columns, the time's and the value's, as in 1,3.");
    }
    std::string text;
    on_first_rank(comm, [&] { text = read_named_file(option, option.value, max_table_bytes); });
    broadcast(comm, text);
    scope.add_table(option, Table(text, option.value, period, columns));
  }
  const std::vector<Option> definitions = options.find_all("define_NAME");
  for (const Option& option : definitions) scope.define(option);
  for (const Option& option : definitions) static_cast<void>(scope.scalar(option, FormulaScope::Variables::open));
  return scope;
}

}  // namespace

std::vector<OptionSection> formula_options() {
  return {{"Formulas",
           {{"define_NAME", "EXPR", "name a formula for use in others"},
            {"table_NAME", "FILE", "the function NAME(t), linear between the rows of a table"},
            {"table_NAME_columns", "TIME,VALUE", "its two columns, by heading or by number", "found by heading"},
            {"table_NAME_period", "T", "repeat the table with this period"}}}};
}

void require_base_options(const Options& options, const std::string& pattern, const std::string& base_prefix) {
  for (const Option& option : options.find_all(pattern)) {
    if (options.find(base_prefix + option.label) != nullptr) continue;
    throw option_error(option, fmt::format("this has no effect without -{}{}.", base_prefix, option.label));
  }
}

FormulaReader::FormulaReader(MPI_Comm comm, const Options& options, Case& setup)
    : options_(options), scope_(read_scope(comm, options)), setup_(setup), end_(final_time(options, setup.time)) {}

Formula FormulaReader::scalar(const Option& option, double last) const {
  Formula formula = scope_.scalar(option);
  register_formula(formula, last);
  return formula;
}

VectorFormula FormulaReader::vector(const Option& option, double last) {
  return checked(scope_.vector(option), option, last);
}

Formula FormulaReader::open_scalar(const Option& option, double last) {
  Formula formula = scope_.scalar(option, FormulaScope::Variables::open);
  register_formula(formula, last);
  request_data(formula);
  return formula;
}

VectorFormula FormulaReader::open_vector(const Option& option, double last) {
  VectorFormula formula = checked(scope_.vector(option, FormulaScope::Variables::open), option, last);
  for (const Formula& component : formula.components) request_data(component);
  return formula;
}

void FormulaReader::request_data(const Formula& formula) {
  for (const std::string& name : formula.variables()) setup_.mesh.data.push_back(name);
}

VectorFormula FormulaReader::checked(VectorFormula formula, const Option& option, double last) {
  if (formula.components.size() == 1 && formula.is_zero()) return {};
  for (const Formula& component : formula.components) register_formula(component, last);
  setup_.vector_lengths.emplace_back("-" + option.name, static_cast<int>(formula.components.size()));
  return formula;
}

void FormulaReader::register_formula(const Formula& formula, double last) const {
  if (formula.varies_in_time()) setup_.time.loads.push_back(formula);
  if (options_.find("restart") == nullptr) formula.check_tables_cover(0);
  if (last > 0) formula.check_tables_cover(last);
}

}  // namespace piola
