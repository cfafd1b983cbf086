#include "piola/input/case/condition_type.hpp"

namespace piola {
namespace {

/// The Robin condition <K d + C v, zb>, per initial area. d includes the prestrain, which has stretched the springs.
struct Support {
  Option option;
  Formula stiffness, damping;
  bool along_normal;  ///< only along the initial normal

  [[nodiscard]] SurfaceLaw operator()(const LawContext& facet) const {
    const std::vector<double> K = facet.sample(stiffness);
    const std::vector<double> C = facet.sample(damping);
    for (std::size_t q = 0; q < K.size(); ++q) check_signs(K[q], C[q]);
    const auto force = [K, C, along_normal = along_normal](const SurfacePoint& at, const Point& d, const Point& v) {
      const Point pull = K[at.number] * d + C[at.number] * v;
      const double area = norm(at.initial_area);
      return SurfaceFlux{along_normal ? (dot(pull, at.initial_area) / area) * at.initial_area : area * pull};
    };
    return {[=](const SurfacePoint& at) { return force(at, at.displacement + at.load * at.prestrain, at.velocity); },
            [=](const SurfacePoint& at, const SurfaceState& change) {
              return force(at, change.displacement, change.velocity);
            }};
  }

  void check_signs(double K, double C) const {
    if (K < 0 || C < 0) throw option_error(option, "K and C must be at least 0.");
  }
};

Condition read_support(const ConditionInput& input) {
  const std::vector<Option> parts = input.parts();
  if (parts.size() != 2) {
    throw option_error(input.option, "expected the numbers K,C, with commas between them and decimal points.");
  }
  const Option* direction = input.qualifier("direction");
  const Support support{input.option, input.formulas.open_scalar(parts[0], 0), input.formulas.open_scalar(parts[1], 0),
                        direction != nullptr && choice_of(*direction) == 1};
  if (support.stiffness.varies_in_time() || support.damping.varies_in_time()) {
    throw option_error(input.option, "K and C cannot depend on t.");
  }
  support.check_signs(support.stiffness.constant_value().value_or(0), support.damping.constant_value().value_or(0));
  return {.borders = {Border::solid, Border::interface}, .law = support, .adds = true};
}

}  // namespace

ConditionType support_condition() {
  return {{{"bc_support_<g>", "K,C", "spring and dashpot on the solid, per area; each may be a formula"},
           {"bc_support_<g>_direction", "all|normal", "where they act", "all"}},
          read_support};
}

}  // namespace piola
