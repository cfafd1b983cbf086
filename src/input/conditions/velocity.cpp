#include "piola/input/case/condition_type.hpp"

namespace piola {

ConditionType velocity_condition() {
  return {{{"bc_velocity_<g>", "VECTOR", "fluid velocity; a component may be free"}}, [](const ConditionInput& input) {
            return Condition{.borders = {Border::fluid}, .velocity = input.dirichlet()};
          }};
}

}  // namespace piola
