#include "piola/input/case/conditions.hpp"

#include <algorithm>
#include <cassert>

#include "piola/input/case/condition_type.hpp"
#include "piola/input/case/topics.hpp"
#include "piola/input/text.hpp"

// Each names the function NAME_condition in src/input/conditions/NAME.cpp. This is their order in -help.
#define PIOLA_CONDITIONS(X) \
  X(velocity)               \
  X(wall)                   \
  X(flowrate)               \
  X(windkessel)             \
  X(opening)                \
  X(pressure)               \
  X(traction)               \
  X(clamp)                  \
  X(displacement)           \
  X(support)                \
  X(slip)

namespace piola {

#define PIOLA_DECLARE(name) ConditionType name##_condition();
PIOLA_CONDITIONS(PIOLA_DECLARE)

namespace {

const std::vector<ConditionType>& condition_types() {
#define PIOLA_CALL(name) name##_condition(),
  static const std::vector<ConditionType> types{PIOLA_CONDITIONS(PIOLA_CALL)};
  return types;
}

const ConditionType* type_named(const std::string& name) {
  const auto found = std::ranges::find(condition_types(), name, [](const auto& type) { return type.options[0].name; });
  return found == condition_types().end() ? nullptr : &*found;
}

}  // namespace

std::vector<Option> ConditionInput::parts() const {
  std::string text = trimmed(option.value);
  std::vector<Option> parts;
  // The whole list may stand in one pair of brackets.
  for (const bool unwrap : {false, true}) {
    if (unwrap && (parts.size() > 1 || text.size() < 2 || (text[0] != '(' && text[0] != '['))) break;
    if (unwrap) text = text.substr(1, text.size() - 2);
    parts.assign(1, option);
    parts[0].value.clear();
    int depth = 0;
    for (const char c : text) {
      depth += static_cast<int>(c == '(' || c == '[') - static_cast<int>(c == ')' || c == ']');
      if (c == ',' && depth == 0) {
        parts.emplace_back(option).value.clear();
      } else {
        parts.back().value += c;
      }
    }
  }
  return parts;
}

DirichletData ConditionInput::dirichlet() const {
  DirichletData data;
  std::vector<std::string> values;
  std::size_t free_count = 0;
  for (const Option& part : parts()) {
    const bool is_free =
        values.size() < 3 && lower_case(trimmed(part.value)) == "free" && options.find("define_free") == nullptr;
    if (is_free) data.given[values.size()] = false;
    free_count += is_free ? 1 : 0;
    values.push_back(is_free ? "0" : part.value);
  }
  if (free_count == values.size()) throw option_error(option, "every component is free. Give one, or remove this.");
  Option with_zeros = option;
  if (free_count > 0) with_zeros.value = joined(values, ",");
  data.value = data_of(formulas.vector(with_zeros, formulas.end()));
  return data;
}

std::vector<OptionSection> condition_options() {
  OptionSection section{"Boundary conditions", {}};
  for (const ConditionType& type : condition_types()) {
    section.options.insert(section.options.end(), type.options.begin(), type.options.end());
  }
  return {section, circuit_options()};
}

void read_conditions(const Options& options, FormulaReader& formulas, Case& setup) {
  for (const ConditionType& type : condition_types()) {
    const std::string& name = type.options[0].name;
    for (const OptionSpec& qualifier : std::span(type.options).subspan(1)) {
      require_base_options(options, qualifier.name, name.substr(0, name.find("<g>")));
    }
  }
  read_circuit(options, formulas, setup);
  for (const Option& option : options.entries()) {
    const ConditionType* type = option.spec != nullptr ? type_named(option.spec->name) : nullptr;
    if (type == nullptr) continue;
    const GroupNames groups = groups_of(option);
    Condition& condition = setup.conditions.emplace_back(type->read({option, options, formulas, setup}));
    assert(condition.velocity.has_value() + condition.displacement.has_value() + condition.inflow.has_value() +
               condition.slip <=
           1);
    condition.type = option.spec->name;
    condition.groups = groups;
  }
}

void offer_condition_defaults(const Case& setup, Omissions& usual) {
  for (const Condition& condition : setup.conditions) {
    for (const OptionSpec& qualifier : std::span(type_named(condition.type)->options).subspan(1)) {
      usual.offer(condition.groups.option.substr(1) + qualifier.name.substr(condition.type.size()), qualifier.fallback);
    }
  }
  for (const LumpedUnknown& unknown : setup.circuit.unknowns) usual.offer("ode_" + unknown.column + "_initial", 0);
}

std::string lumped_name(const GroupNames& groups, const std::string& part) {
  return comparable_name(groups.names.front()) + "." + part;
}

VectorData data_of(const VectorFormula& formula) {
  if (formula.is_zero()) return {};
  return {[formula](const Point& x, double t) { return formula(x, t); }, formula.varies_in_space()};
}

}  // namespace piola
