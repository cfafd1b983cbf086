#include "piola/input/case/condition_type.hpp"

namespace piola {

ConditionType displacement_condition() {
  return {{{"bc_displacement_<g>", "VECTOR",
            "displacement of the solid, where a component may be free, or of a fluid's wall"}},
          [](const ConditionInput& input) {
            Condition condition{.borders = {Border::solid}, .displacement = input.dirichlet()};
            if (!condition.displacement->is_partial()) condition.borders.push_back(Border::fluid);
            return condition;
          }};
}

}  // namespace piola
