#include "piola/input/case/solid.hpp"

#include <fmt/core.h>

#include <set>

#include "piola/input/case/properties.hpp"
#include "piola/input/case/topics.hpp"
#include "piola/input/option_names.hpp"
#include "piola/input/text.hpp"
#include "piola/input/usual_options.hpp"
#include "piola/input/values.hpp"

namespace piola {
namespace {

SolidSettings read_solid(const Properties& properties, bool manufactured) {
  SolidSettings solid;
  solid.density = properties.number("density", above_zero);
  const bool has_lame = manufactured || properties.find("mu") != nullptr || properties.find("lambda") != nullptr;
  if (properties.prefers({"young", "poisson"}, {"mu", "lambda"}) || !has_lame) {
    const double young = properties.number("young", above_zero);
    const double poisson = properties.number("poisson", {-1, 0.5, false, false});
    solid.mu = young / (2 * (1 + poisson));
    solid.lambda = 2 * solid.mu * poisson / (1 - 2 * poisson);
  } else {
    solid.mu = properties.number("mu", above_zero);
    solid.lambda = properties.number("lambda", {.least = -2 * solid.mu / 3, .least_allowed = false});
  }
  const SolidModel& model = properties.model(solid_models());
  solid.model = model.name;
  solid.material = model.make(solid.mu, solid.lambda, properties.numbers(model.parameters));
  return solid;
}

bool gives_elasticity(const Properties& properties) {
  const auto has = [&properties](const char* property) { return properties.find(property) != nullptr; };
  return has("density") && ((has("young") && has("poisson")) || (has("mu") && has("lambda")));
}

OptionSection solid_section() {
  return with_models({"Solid",
                      {{"solid_density", "X", "mass per initial volume"},
                       {"solid_young", "X", "Young's modulus"},
                       {"solid_poisson", "X", "Poisson's ratio, above -1 and below 0.5"},
                       {"solid_mu", "X", "instead of those two: the shear modulus"},
                       {"solid_lambda", "X", "and Lame's first parameter"}}},
                     "solid_", solid_models(), "stress law; 2D is plane strain");
}

OptionSection solid_region_section() {
  OptionSection section = solid_section();
  for (OptionSpec& spec : section.options) spec.name = replaced(spec.name, "solid_", "solid_<g>_");
  section.role = OptionSection::Role::unlisted;
  return section;
}

void offer_solid(const Case& setup, const SolidSettings& solid, Omissions& usual) {
  usual.offer_model("solid_", solid_models(), solid.model);
  if (setup.manufactured == Manufactured::none) return;
  usual.offer("solid_density", solid.density);
  if (!usual.lacks("solid_young")) return;
  usual.offer("solid_mu", solid.mu);
  usual.offer("solid_lambda", solid.lambda);
}

}  // namespace

std::vector<OptionSection> solid_options() {
  return {solid_section(),
          {"",
           {{"solid_<g>_young", "X", "one region's own value; likewise for each solid option above"}},
           OptionSection::Role::remark},
          solid_region_section()};
}

void read_solids(const Options& options, FormulaReader& /*formulas*/, Case& setup, std::vector<std::string>& warnings) {
  const bool manufactured = setup.manufactured != Manufactured::none;
  std::set<std::string> used;
  std::set<std::string> regions;
  bool has_solid = manufactured;
  for (const Option& option : options.entries()) {
    if (!sets_material(option, "solid")) continue;
    has_solid = true;
    if (option.label.empty() || !regions.insert(comparable_name(option.label)).second) continue;
    setup.solids.push_back(read_solid({options, "solid", option.label, manufactured, used}, manufactured));
    setup.solids.back().group = groups_of(option);
  }
  const Properties general(options, "solid", "", manufactured, used);
  if (has_solid && (regions.empty() || gives_elasticity(general)))
    setup.solids.push_back(read_solid(general, manufactured));
  note_idle_parameters(options, "solid", solid_models(), used, warnings);
}

void offer_solid_defaults(const Case& setup, Omissions& usual) {
  for (const SolidSettings& solid : setup.solids) offer_solid(setup, solid, usual);
}

}  // namespace piola
