#include "piola/input/case/condition_type.hpp"

namespace piola {

ConditionType clamp_condition() {
  return {{{"bc_clamp", "GROUPS", "no displacement"}}, [](const ConditionInput& /*input*/) {
            return Condition{.borders = {Border::solid}, .displacement = DirichletData{}};
          }};
}

}  // namespace piola
