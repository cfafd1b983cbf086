#include "piola/input/case.hpp"

#include <fmt/core.h>

#include "piola/input/case/topics.hpp"
#include "piola/input/options/paths.hpp"
#include "piola/input/options/typos.hpp"
#include "piola/input/options/usual_options.hpp"
#include "piola/input/text.hpp"
#include "piola/input/values.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

Scheme scheme_of(const Option& option) {
  if (lower_case(option.value) == "c") return Scheme::nonconservative;
  if (lower_case(option.value) == "d") return Scheme::conservative;
  return static_cast<Scheme>(choice_of(option));
}

void read_discretization(const Options& options, Case& setup) {
  if (const Option* option = options.find("order")) setup.order = static_cast<int>(integer_of(*option, 1, 4));
  if (const Option* option = options.find("traces")) setup.traces = static_cast<Traces>(choice_of(*option));
  if (const Option* option = options.find("scheme")) setup.scheme = scheme_of(*option);
  setup.stabilization = 4 * (setup.order + 1);
  if (const Option* option = options.find("stabilization")) setup.stabilization = number_of(*option, above_zero);
  const Option* in_fluid = options.find("fluid_stabilization");
  setup.fluid_stabilization = in_fluid != nullptr ? number_of(*in_fluid, above_zero) : setup.stabilization;
  if (const Option* option = options.find("upwind")) setup.upwind = number_of(*option, zero_or_more);
  if (const Option* option = options.find("backflow")) setup.backflow = number_of(*option, zero_or_more);
  if (const Option* option = options.find("manufactured")) {
    setup.manufactured = choice_of(*option) == 0 ? Manufactured::paper : Manufactured::large;
    setup.mesh_model = MeshModel::harmonic;
  }
  if (const Option* option = options.find("ale_model")) setup.mesh_model = static_cast<MeshModel>(choice_of(*option));
  if (const Option* option = options.find("ale_slide")) setup.mesh_slide = groups_of(*option);
  if (const Option* option = options.find("shape_derivatives")) setup.shape_derivatives = is_switched_on(option);
}

void read_fields(const Options& options, FormulaReader& formulas, Case& setup) {
  if (const Option* option = options.find("fluid_force")) setup.fluid_force = formulas.vector(*option, formulas.end());
  if (const Option* option = options.find("solid_force")) setup.solid_force = formulas.vector(*option, formulas.end());
  if (const Option* option = options.find("gravity")) setup.gravity = formulas.vector(*option, formulas.end());
  if (const Option* option = options.find("initial_velocity")) setup.initial_velocity = formulas.vector(*option, 0);
  if (const Option* option = options.find("initial_solid_velocity"))
    setup.initial_solid_velocity = formulas.vector(*option, 0);
  if (const Option* option = options.find("initial_displacement"))
    setup.initial_displacement = formulas.vector(*option, 0);
  if (const Option* option = options.find("prestress_pressure")) setup.prestress_pressure = formulas.scalar(*option, 0);
  const Option usual{"ale_weight", usual_mesh_weight(setup), "", {}};
  const Option* given = options.find("ale_weight");
  const Option& weight = given != nullptr ? *given : usual;
  setup.mesh_weight = formulas.scope().scalar(weight, FormulaScope::Variables::mesh_weight);
  if (setup.mesh_weight.constant_value().value_or(1) <= 0) throw option_error(weight, "the value must be above 0.");
}

/// An exact solution is one only with its own data.
void refuse_changes_to_manufactured(const Options& options, const Case& setup) {
  for (const Option& option : options.entries()) {
    if (option.spec == nullptr) continue;
    const std::string& name = option.spec->name;
    if (name.starts_with("bc_") || name.starts_with("initial_") || name.starts_with("solid_<g>") ||
        name.ends_with("_force") || name == "prestress_pressure" || name == "gravity" ||
        (name == "ale_model" && setup.mesh_model != MeshModel::harmonic) ||
        (name == "ale_weight" && setup.mesh_weight.constant_value() != 1.0) ||
        (name == "fluid_model" && setup.fluid && setup.fluid->viscosity_law)) {
      throw option_error(option, "this conflicts with -manufactured, which sets it itself. Remove one.");
    }
  }
}

}  // namespace

Case read_case(MPI_Comm comm, const Options& options) {
  refuse_typos(options);
  Case setup;
  setup.check_only = is_switched_on(options.find("check"));
  read_mesh(options, setup);
  read_discretization(options, setup);
  read_time(options, setup);
  read_output(options, setup);
  on_first_rank(comm, [&] {
    for (const Option& option : options.entries()) check_viewer_file(option, setup.output.directory);
  });
  FormulaReader formulas(comm, options, setup);
  std::vector<std::string> warnings;
  read_solids(options, formulas, setup, warnings);
  read_fluid(options, setup, warnings);
  read_fields(options, formulas, setup);
  read_conditions(options, formulas, setup);
  if (setup.manufactured != Manufactured::none) refuse_changes_to_manufactured(options, setup);
  for (const std::string& warning : warnings) warn(comm, warning);
  return setup;
}

void check_against_mesh(const Case& setup, int dim, bool has_fluid, bool has_solid) {
  const auto check_length = [dim](const std::string& option, int length) {
    if (length == dim) return;
    throw input_error(
        fmt::format("{}: the mesh is {}D, so give {} components, not {}. Put commas between them, and write "
                    "decimals with a point.",
                    option, dim, dim, length));
  };
  for (const auto& [option, length] : setup.vector_lengths) check_length(option, length);
  for (const ProbeRequest& probe : setup.output.probes)
    check_length("-probe_" + probe.name, static_cast<int>(probe.position.size()));
  if (has_fluid && !setup.fluid) {
    throw input_error(
        "The mesh has a fluid, but its material is missing. Give -fluid_density and -fluid_viscosity, or "
        "leave it out with -fluid_regions none.");
  }
  if (has_solid && setup.solids.empty()) {
    throw input_error(
        "The mesh has a solid, but its material is missing. Give -solid_density, -solid_young and "
        "-solid_poisson, or leave it out with -solid_regions none.");
  }
  if (setup.prestress_pressure && !(has_fluid && has_solid)) {
    throw input_error(fmt::format("{} acts on the interface, so it needs a fluid and a solid. Remove it.",
                                  prestress_option(setup.solids)));
  }
  if (setup.manufactured == Manufactured::paper && dim != 2) {
    throw input_error("-manufactured paper: this solution is 2D. Use a 2D mesh, or -manufactured large.");
  }
}

}  // namespace piola
