#include "piola/input/case/solid_formulas.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

namespace piola {
namespace {

template <class Formulas, class Visit>
void for_each_parameter(Formulas& solid, const Visit& visit) {
  visit(solid.density);
  visit(solid.viscosity);
  for (auto& parameter : solid.elasticity) visit(parameter);
  for (auto& parameter : solid.parameters) visit(parameter);
  if (solid.fiber_angle) visit(*solid.fiber_angle);
}

/// `value_of(parameter)` gives the value of a SolidParameter.
template <class Value>
MaterialData numbers_of(const SolidFormulas& solid, const Value& value_of) {
  MaterialData data{.density = value_of(solid.density),
                    .mu = value_of(solid.elasticity[0]),
                    .lambda = value_of(solid.elasticity[1]),
                    .viscosity = value_of(solid.viscosity)};
  if (solid.has_young) {
    const double young = data.mu;
    const double poisson = data.lambda;
    data.mu = young / (2 * (1 + poisson));
    data.lambda = 2 * data.mu * poisson / (1 - 2 * poisson);
  }
  std::ranges::transform(solid.parameters, data.parameters.begin(), value_of);
  return data;
}

template <class Value>
MaterialData data_at(const SolidFormulas& solid, const SolidFormulas::Place& place, const Value& value_of) {
  MaterialData data = numbers_of(solid, value_of);
  data.position = place.position;
  for (std::size_t family = 0; family < solid.fibers.size(); ++family) {
    const Point direction = solid.fibers[family].direction(place.position, 0, place.data);
    if (norm(direction) > 0) data.fibers[family] = (1 / norm(direction)) * direction;
  }
  if (solid.fiber_angle) {
    const double angle = value_of(*solid.fiber_angle) * std::numbers::pi / 180;
    const Point around = std::cos(angle) * place.frame.circumferential;
    const Point along = std::sin(angle) * place.frame.axial;
    data.fibers = {around + along, around - along};
  }
  return data;
}

double value_at(const SolidParameter& parameter, const SolidFormulas::Place& place) {
  return parameter.formula ? (*parameter.formula)(place.position, 0, place.data) : parameter.constant;
}

}  // namespace

void SolidParameter::check(double value, const std::string& place) const {
  if (range.contains(value)) return;
  Option shown = option;
  shown.value = fmt::format("{}", value);
  try {
    number_of(shown, range);
  } catch (const Failure& failure) {
    throw input_error(fmt::format("{} That is the value of {}{}.", failure.what(), option.value, place));
  }
}

bool SolidFormulas::is_uniform() const {
  bool uniform = !fiber_angle && !law->traits.uses_position;
  for_each_parameter(*this, [&](const SolidParameter& parameter) { uniform = uniform && !parameter.formula; });
  for (const FiberFormula& family : fibers) {
    for (const Formula& component : family.direction.components) uniform = uniform && component.constant_value();
  }
  return uniform;
}

MaterialData SolidFormulas::constants() const {
  return numbers_of(*this, [](const SolidParameter& parameter) { return parameter.constant; });
}

void SolidFormulas::bind_to(const std::vector<std::string>& data_names) {
  const std::string kind = "the mesh's data";
  for_each_parameter(*this, [&](SolidParameter& parameter) {
    if (parameter.formula) parameter.formula = parameter.formula->bound_to(data_names, kind);
  });
  for (FiberFormula& family : fibers) family.direction = family.direction.bound_to(data_names, kind);
}

MaterialData SolidFormulas::at(const Place& place) const {
  return data_at(*this, place, [&place](const SolidParameter& parameter) { return value_at(parameter, place); });
}

MaterialData SolidFormulas::checked_at(const Place& place, int dim) const {
  const auto where = [&x = place.position, dim] {
    return dim == 2 ? fmt::format(" at ({:g}, {:g})", x[0], x[1])
                    : fmt::format(" at ({:g}, {:g}, {:g})", x[0], x[1], x[2]);
  };
  const MaterialData data = data_at(*this, place, [&](const SolidParameter& parameter) {
    const double value = value_at(parameter, place);
    if (!parameter.range.contains(value)) parameter.check(value, where());
    return value;
  });
  if (!has_young && data.lambda <= -2 * data.mu / 3) {
    throw option_error(elasticity[1].option,
                       fmt::format("the value must be above -2 mu / 3, which is {:g}{}.", -2 * data.mu / 3, where()));
  }
  for (std::size_t family = 0; family < fibers.size(); ++family) {
    if (norm(data.fibers[family]) > 0) continue;
    throw option_error(fibers[family].option,
                       fmt::format("the direction is 0{}. Give one everywhere; where there are no fibres, set their "
                                   "stiffness to 0.",
                                   where()));
  }
  return data;
}

}  // namespace piola
