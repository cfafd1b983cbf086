#include "piola/input/case/conditions.hpp"

#include <fmt/core.h>

#include <map>

#include "piola/input/case/topics.hpp"
#include "piola/input/option_names.hpp"
#include "piola/input/text.hpp"
#include "piola/input/values.hpp"

namespace piola {
namespace {

Condition condition(const Options& options, FormulaReader& formulas, const Option& option, ConditionKind kind) {
  Condition result;
  result.kind = kind;
  result.groups = groups_of(option);
  if (option.spec->value == "VECTOR") result.vector = formulas.vector(option, formulas.end());
  if (option.spec->value == "EXPR") result.scalar = formulas.scalar(option, formulas.end());
  if (kind == ConditionKind::flowrate) {
    if (result.scalar.varies_in_space()) {
      throw option_error(
          option, "a flow rate depends on t alone. For a profile of your own, use -bc_velocity_" + option.label + ".");
    }
    if (const Option* profile = options.find(option.name + "_profile")) result.flat_profile = choice_of(*profile) == 1;
  } else if (kind == ConditionKind::windkessel) {
    result.numbers = numbers_of(option, 3, 4);
    result.numbers.resize(4);
    if (result.numbers[0] < 0 || result.numbers[1] < 0 || result.numbers[2] <= 0) {
      throw option_error(option, "RP and C must be at least 0, and RD above 0. For a plain resistance R, write 0,0,R.");
    }
  } else if (kind == ConditionKind::support) {
    result.numbers = numbers_of(option, 2, 2);
    if (result.numbers[0] < 0 || result.numbers[1] < 0) throw option_error(option, "K and C must be at least 0.");
  }
  return result;
}

}  // namespace

std::vector<OptionSection> condition_options() {
  return {{"Boundary conditions",
           {{"bc_velocity_<g>", "VECTOR", "fluid velocity"},
            {"bc_wall", "GROUPS", "no slip, as on every fluid facet without a condition"},
            {"bc_flowrate_<g>", "EXPR", "inflow of that volume per time"},
            {"bc_flowrate_<g>_profile", "developed|flat", "its velocity profile", "developed"},
            {"bc_windkessel_<g>", "RP,C,RD[,P]", "three-element outlet; the capacitor starts at pressure P", "P = 0"},
            {"bc_pressure_<g>", "EXPR", "traction -p n that follows the surface; fluid or solid"},
            {"bc_traction_<g>", "VECTOR", "traction as given; solid facets without a condition are free"},
            {"bc_clamp", "GROUPS", "no displacement"},
            {"bc_displacement_<g>", "VECTOR", "displacement of the solid, or of a fluid's wall"},
            {"bc_support_<g>", "K,C", "spring and dashpot on the solid, per area"},
            {"bc_slip", "GROUPS", "symmetry plane or slip wall: fluid, solid and mesh slide along it"}}}};
}

void read_conditions(const Options& options, FormulaReader& formulas, Case& setup) {
  static const std::map<std::string, ConditionKind> kinds{{"bc_velocity_<g>", ConditionKind::velocity},
                                                          {"bc_wall", ConditionKind::wall},
                                                          {"bc_pressure_<g>", ConditionKind::pressure},
                                                          {"bc_traction_<g>", ConditionKind::traction},
                                                          {"bc_clamp", ConditionKind::clamp},
                                                          {"bc_displacement_<g>", ConditionKind::displacement},
                                                          {"bc_slip", ConditionKind::slip},
                                                          {"bc_flowrate_<g>", ConditionKind::flowrate},
                                                          {"bc_windkessel_<g>", ConditionKind::windkessel},
                                                          {"bc_support_<g>", ConditionKind::support}};
  require_base_options(options, "bc_flowrate_<g>_profile", "bc_flowrate_");
  for (const Option& option : options.entries()) {
    const auto kind = option.spec != nullptr ? kinds.find(option.spec->name) : kinds.end();
    if (kind != kinds.end()) setup.conditions.push_back(condition(options, formulas, option, kind->second));
  }
}

void offer_condition_defaults(const Case& setup, Omissions& usual) {
  for (const Condition& condition : setup.conditions) {
    if (condition.kind != ConditionKind::flowrate) continue;
    usual.offer(condition.groups.option.substr(1) + "_profile", condition.flat_profile ? "flat" : "developed");
  }
}

std::vector<std::string> outlet_names(const std::vector<Condition>& conditions) {
  std::vector<std::string> names;
  for (const Condition& condition : conditions) {
    if (condition.kind == ConditionKind::windkessel) names.push_back(comparable_name(condition.groups.names.front()));
  }
  return names;
}

}  // namespace piola
