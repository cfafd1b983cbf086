#include <algorithm>

#include "piola/input/case/condition_type.hpp"
#include "piola/input/text.hpp"

namespace piola {
namespace {

std::vector<Circuit::Measure> all_measures(const Case& setup) {
  std::vector<Circuit::Measure> measures;
  for (const auto& flux : setup.output.fluxes) {
    measures.push_back({lower_case(flux.name) + "_q", flux.groups, Quantity::flow_rate});
    measures.push_back({lower_case(flux.name) + "_p", flux.groups, Quantity::pressure});
  }
  return measures;
}

/// A formula that takes the values of its `variables()`. The fluxes among those become unknowns.
Formula circuit_formula(const Option& option, const Options& options, FormulaReader& formulas, Case& setup) {
  const std::vector<Circuit::Measure> measures = all_measures(setup);
  std::vector<std::string> names;
  for (const Option& unknown : options.find_all("ode_NAME")) names.push_back(lower_case(unknown.label));
  for (const Circuit::Measure& measure : measures) names.push_back(measure.name);
  if (names.empty()) return formulas.scalar(option, formulas.end());

  const std::string kind = "the unknowns of -ode_NAME and -flux_NAME";
  const Formula formula = formulas.open_scalar(option, formulas.end());
  const std::vector<std::string> used = formula.bound_to(names, kind).variables();
  std::vector<Circuit::Measure>& needed = setup.circuit.measures;
  for (const Circuit::Measure& measure : measures) {
    const bool is_new = std::ranges::count(needed, measure.name, &Circuit::Measure::name) == 0;
    if (is_new && std::ranges::count(used, measure.name) > 0) needed.push_back(measure);
  }
  return formula.bound_to(used, kind);
}

}  // namespace

OptionSection circuit_options() {
  return {
      "Circuits",
      {{"ode_NAME", "EXPR", "a lumped unknown with d(NAME)/dt = EXPR, which may use others and each flux's q and p"},
       {"ode_NAME_initial", "X", "its first value", "0"}}};
}

void read_circuit(const Options& options, FormulaReader& formulas, Case& setup) {
  require_base_options(options, "ode_NAME_initial", "ode_");
  for (const Option& option : options.find_all("ode_NAME")) {
    const std::string name = formulas.scope().claim_name(option);
    if (std::ranges::count(all_measures(setup), name, &Circuit::Measure::name) > 0) {
      throw option_error(option, "a -flux_NAME already has a value of that name. Choose another.");
    }
    const Formula rate = circuit_formula(option, options, formulas, setup);
    if (rate.varies_in_space()) throw option_error(option, "a lumped unknown has no position. Remove x, y and z.");
    LumpedUnknown unknown = unknown_from_formula(name, Quantity::other, rate, true);
    unknown.column = option.label;
    if (const Option* initial = options.find(option.name + "_initial")) unknown.initial = number_of(*initial);
    setup.circuit.unknowns.push_back(std::move(unknown));
  }
}

Formula ConditionInput::with_circuit(Quantity quantity) const {
  Formula formula = circuit_formula(option, options, formulas, setup);
  if (!formula.variables().empty()) setup.circuit.loads.push_back(unknown_from_formula("", quantity, formula, false));
  return formula;
}

LumpedUnknown unknown_from_formula(const std::string& name, Quantity quantity, const Formula& formula,
                                   bool differential) {
  LumpedUnknown unknown{.name = name, .quantity = quantity, .differential = differential};
  for (const std::string& variable : formula.variables()) unknown.reads.push_back(variable);
  unknown.residual = [=](const LumpedState& state, std::span<double> gradient) {
    const std::span<const double> variables = state.values.subspan(1);
    const double factor = differential ? 1 : state.load;
    gradient[0] = differential ? state.shift : 1;
    for (std::size_t j = 0; j < variables.size(); ++j) {
      gradient[j + 1] = -factor * formula.derivative({}, state.time, variables, j);
    }
    const double past = differential ? state.history[0] : 0;
    return gradient[0] * state.values[0] + past - factor * formula({}, state.time, variables);
  };
  return unknown;
}

}  // namespace piola
