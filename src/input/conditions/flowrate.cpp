#include "piola/input/case/condition_type.hpp"

namespace piola {
namespace {

Condition read_flowrate(const ConditionInput& input) {
  Inflow inflow{input.with_circuit(Quantity::flow_rate)};
  if (inflow.rate.varies_in_space()) {
    throw option_error(input.option, "a flow rate depends on t alone. For a profile of your own, use -bc_velocity_" +
                                         input.option.label + ".");
  }
  if (const Option* profile = input.qualifier("profile")) {
    inflow.profile = static_cast<Inflow::Profile>(choice_of(*profile));
  }
  return {.borders = {Border::fluid}, .inflow = inflow};
}

}  // namespace

ConditionType flowrate_condition() {
  return {{{"bc_flowrate_<g>", "EXPR", "inflow of that volume per time"},
           {"bc_flowrate_<g>_profile", "developed|flat|womersley", "its velocity profile", "developed"}},
          read_flowrate};
}

}  // namespace piola
