#include "piola/input/case/fluid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "piola/input/case/properties.hpp"
#include "piola/input/case/topics.hpp"
#include "piola/input/options/option_names.hpp"
#include "piola/input/options/usual_options.hpp"
#include "piola/input/text.hpp"
#include "piola/input/values.hpp"

namespace piola {
namespace {

FluidSettings fluid_of(const Properties& properties) {
  FluidSettings fluid;
  fluid.density = properties.number("density", above_zero);
  fluid.viscosity = properties.prefers({"kinematic_viscosity"}, {"viscosity"})
                        ? fluid.density * properties.number("kinematic_viscosity", above_zero)
                        : properties.number("viscosity", above_zero);
  fluid.permeability = properties.number("permeability", above_zero, HUGE_VAL);
  const FluidModel& model = properties.model(fluid_models());
  fluid.model = model.name;
  fluid.viscosity_law = model.make(fluid.viscosity, properties.numbers(model.parameters));
  constexpr double far_shear_rate_squared = 1e100;
  if (fluid.viscosity_law && fluid.viscosity_law->at(far_shear_rate_squared).viscosity < 0) {
    throw option_error(*properties.find("model"),
                       "with these parameters the viscosity turns negative at high shear rates. Check them against "
                       "-fluid_viscosity, its value at rest.");
  }
  return fluid;
}

OptionSection fluid_section() {
  return with_models({"Fluid",
                      {{"fluid_density", "X", "mass per volume"},
                       {"fluid_viscosity", "X", "dynamic viscosity"},
                       {"fluid_kinematic_viscosity", "X", "instead: dynamic viscosity over density"},
                       {"fluid_permeability", "X",
                        "K of a porous medium: adds the drag -mu (u - w) / K, where w is the mesh's velocity", "none"},
                       {"fluid_<g>_viscosity", "X", "one region's own dynamic viscosity"},
                       {"fluid_<g>_kinematic_viscosity", "X", "instead: its own kinematic viscosity"},
                       {"fluid_<g>_permeability", "X", "one region's own permeability"}}},
                     "fluid_", fluid_models(), "viscosity law");
}

}  // namespace

std::vector<OptionSection> fluid_options() { return {fluid_section()}; }

void read_fluid(const Options& options, Case& setup, std::vector<std::string>& warnings) {
  const bool manufactured = setup.manufactured != Manufactured::none;
  const auto sets_fluid = [](const Option& option) { return sets_material(option, "fluid"); };
  std::set<std::string> used;
  if (manufactured || std::ranges::any_of(options.entries(), sets_fluid)) {
    setup.fluid = fluid_of({options, "fluid", "", manufactured, used});
  }
  std::set<std::string> regions;
  for (const Option& option : options.entries()) {
    if (!sets_fluid(option)) continue;
    if (manufactured && (!option.label.empty() || option.name == "fluid_permeability")) {
      throw option_error(option, "this conflicts with -manufactured, whose fluid is uniform and free. Remove one.");
    }
    if (option.label.empty() || !regions.insert(comparable_name(option.label)).second) continue;
    setup.fluid->regions.push_back(fluid_of({options, "fluid", option.label, manufactured, used}));
    setup.fluid->regions.back().group = groups_of(option);
  }
  note_idle_parameters(options, "fluid", fluid_models(), used, warnings);
}

void offer_fluid_defaults(const Case& setup, Omissions& usual) {
  if (!setup.fluid) return;
  const FluidSettings& fluid = *setup.fluid;
  usual.offer_model("fluid_", fluid_models(), fluid.model);
  usual.offer("fluid_density", fluid.density);
  if (usual.lacks("fluid_kinematic_viscosity")) usual.offer("fluid_viscosity", fluid.viscosity);
  usual.offer("upwind", setup.upwind);
  usual.offer("backflow", setup.backflow);
  usual.offer("ale_model", setup.mesh_model == MeshModel::harmonic ? "harmonic" : "elastic");
  usual.offer("ale_weight", usual_mesh_weight(setup));
}

}  // namespace piola
