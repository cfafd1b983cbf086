#include "piola/input/case/condition_type.hpp"

namespace piola {

ConditionType slip_condition() {
  return {{{"bc_slip", "GROUPS", "symmetry plane or slip wall: fluid, solid and mesh slide along it"}},
          [](const ConditionInput& /*input*/) {
            return Condition{.borders = {Border::fluid, Border::solid}, .slip = true};
          }};
}

}  // namespace piola
