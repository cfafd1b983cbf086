#include "piola/input/case/condition_type.hpp"

namespace piola {

/// No slip is the default, so this sets nothing, and may also name the interface.
ConditionType wall_condition() {
  return {{{"bc_wall", "GROUPS", "no slip, as on every fluid facet without a condition"}},
          [](const ConditionInput& /*input*/) {
            return Condition{.borders = {Border::fluid, Border::interface}};
          }};
}

}  // namespace piola
