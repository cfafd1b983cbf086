#include "piola/input/option_table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/input/text.hpp"
#include "piola/physics/materials.hpp"

namespace piola {
namespace {

/// Adds the option that chooses among `models`, and those of their parameters.
template <class Model>
OptionSection with_models(OptionSection section, const std::string& prefix, const std::vector<Model>& models,
                          const std::string& meaning) {
  std::vector<std::string> names;
  names.reserve(models.size());
  for (const Model& model : models) names.push_back(model.name);
  section.options.push_back({prefix + "model", joined(names, "|"), meaning, names.front()});
  for (const Model& model : models) {
    for (const ModelParameter& parameter : model.parameters) {
      const std::string name = prefix + parameter.name;
      if (std::ranges::count(section.options, name, &OptionSpec::name) > 0) continue;
      section.options.push_back({name, "X", model.name + ": " + parameter.meaning,
                                 parameter.fallback ? fmt::format("{}", *parameter.fallback) : ""});
    }
  }
  return section;
}

OptionSection fluid_section() {
  return with_models({"Fluid",
                      {{"fluid_density", "X", "mass per volume"},
                       {"fluid_viscosity", "X", "dynamic viscosity"},
                       {"fluid_kinematic_viscosity", "X", "instead: dynamic viscosity over density"}}},
                     "fluid_", fluid_models(), "viscosity law");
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

std::vector<OptionSection> build_table() {
  return {
      {"General",
       {{"options_file", "FILE", "read options, plain or YAML; the command line overrides all files"},
        {"check", "", "validate the case, estimate its memory and solve nothing"},
        {"help", "", "print the options"},
        {"version", "", "print the version"}}},
      {"Mesh",
       {{"mesh", "FILE", "a Gmsh .msh file, or a .geo script to mesh"},
        {"mesh_size_factor", "X", "multiply a .geo file's cell sizes", "1"},
        {"mesh_refine", "N", "split every cell N times", "0"},
        {"mesh_scale", "X", "multiply the coordinates; probes and formulas use the scaled ones", "1"},
        {"fluid_regions", "GROUPS", "the fluid's cells; or all, or none", "fluid"},
        {"solid_regions", "GROUPS", "the solid's cells; or all, or none", "solid"}}},
      fluid_section(),
      solid_section(),
      {"",
       {{"solid_<g>_young", "X", "one region's own value; likewise for each solid option above"}},
       OptionSection::Role::remark},
      solid_region_section(),
      {"Boundary conditions",
       {{"bc_velocity_<g>", "VECTOR", "fluid velocity"},
        {"bc_wall", "GROUPS", "no slip, as on every fluid facet without a condition"},
        {"bc_flowrate_<g>", "EXPR", "inflow of that volume per time"},
        {"bc_flowrate_<g>_profile", "developed|flat", "its velocity profile", "developed"},
        {"bc_windkessel_<g>", "RP,C,RD[,P]", "three-element outlet; the capacitor starts at pressure P", "P = 0"},
        {"bc_pressure_<g>", "EXPR", "traction -p n that follows the surface; fluid or solid"},
        {"bc_traction_<g>", "VECTOR", "traction as given; solid facets without a condition are free"},
        {"bc_clamp", "GROUPS", "no displacement"},
        {"bc_displacement_<g>", "VECTOR", "displacement of the solid, or of a fluid's wall"},
        {"bc_support_<g>", "K,C", "spring and dashpot on the solid, per area"},
        {"bc_slip", "GROUPS", "symmetry plane or slip wall: fluid, solid and mesh slide along it"}}},
      {"Loads and initial state",
       {{"fluid_force", "VECTOR", "force per volume", "0"},
        {"solid_force", "VECTOR", "force per volume", "0"},
        {"initial_velocity", "VECTOR", "of the fluid", "0"},
        {"initial_solid_velocity", "VECTOR", "of the solid", "0"},
        {"initial_displacement", "VECTOR", "of the solid", "0"},
        {"prestress_pressure", "EXPR", "the mesh is the shape under this fluid pressure on the interface"},
        {"manufactured", "paper|large", "loads, boundary data and errors of an exact solution"}}},
      {"Formulas",
       {{"define_NAME", "EXPR", "name a formula for use in others"},
        {"table_NAME", "FILE", "the function NAME(t), linear between the rows of two columns"},
        {"table_NAME_period", "T", "repeat the table with this period"}}},
      {"Discretization",
       {{"order", "K", "polynomial degree, 1 to 4", "2"},
        {"scheme", "nonconservative|conservative", "form of the ALE terms; also c and d", "nonconservative"},
        {"stabilization", "X", "factor of the HDG penalty", "4 (K + 1)"},
        {"fluid_stabilization", "X", "the same in the fluid alone", "-stabilization"},
        {"upwind", "X", "weight of the upwind term; 0 is central", "1"},
        {"backflow", "X", "weight of the damping of inflow at open boundaries", "0"},
        {"ale_model", "elastic|harmonic", "mesh motion", "elastic"},
        {"ale_weight", "EXPR", "the mesh's stiffness; may use distance and volume", "1/distance"},
        {"ale_slide", "GROUPS", "flat fluid boundaries, such as outlets, along which the mesh slides"},
        {"shape_derivatives", "on|off", "the mesh motion's effect on the fluid, in the Jacobian", "automatic"}}},
      {"Time",
       {{"steady", "", "solve for the steady state, with formulas at t = 0"},
        {"ts_type", "beuler|bdf", "backward Euler, or BDF", "beuler"},
        {"ts_bdf_order", "N", "order of -ts_type bdf, 1 or 2", "2"},
        {"ts_dt", "T", "time step"},
        {"ts_max_time", "T", "end time"},
        {"ts_max_steps", "N", "the most steps"},
        {"max_wall_time", "SECONDS|H:MM:SS", "write a checkpoint and stop after this long"}}},
      {"Output",
       {{"output_dir", "DIR", "where results go", "output"},
        {"output_interval", "N", "write fields every N steps; 0 for none", "about 100 frames"},
        {"probe_NAME", "X,Y[,Z]", "record a material point of the solid, or a fixed point in the fluid"},
        {"force_NAME", "GROUPS", "record the fluid's force on them"},
        {"flux_NAME", "GROUPS", "record the outward flow rate and the mean pressure"},
        {"wall_shear", "GROUPS", "write the wall shear stress and its time averages on them"},
        {"wall_shear_start", "T", "the time at which the averages begin", "0"},
        {"checkpoint_interval", "N", "write a checkpoint every N steps", "every ten minutes"},
        {"restart", "FILE|latest", "resume from a checkpoint"}}},
      {"Solvers (PETSc's options; all others work too)",
       {{"pc_type", "frontal|lu|fieldsplit|mg", "direct; MUMPS; split in solid, mesh, fluid; two levels", "frontal"},
        {"pc_fieldsplit_blocks", "LIST", "other splits, such as coupled,wall,mesh", "solid,mesh,fluid"},
        {"snes_rtol", "X", "relative tolerance of Newton's method", "1e-6; steady 1e-10"},
        {"snes_jacobian_cost", "N", "iterations that a new Jacobian is worth; 0 never keeps one"},
        {"ksp_rtol", "X", "relative tolerance of the linear solver"},
        {"ts_adapt_type", "none|basic", "fixed steps, or steps that control the error", "none"},
        {"snes_monitor", "", "print Newton's residuals"},
        {"ksp_monitor", "", "print the linear solver's residuals"},
        {"log_view", "", "print where the time went"}},
       OptionSection::Role::remark}};
}

std::string help_row(const OptionSpec& spec) {
  constexpr std::size_t column = 34;
  std::string row = "  " + trimmed(fmt::format("-{} {}", spec.name, spec.value));
  row += row.size() < column ? std::string(column - row.size(), ' ') : "  ";
  return row + spec.meaning + (spec.fallback.empty() ? "" : " [" + spec.fallback + "]") + "\n";
}

}  // namespace

const std::vector<OptionSection>& option_table() {
  static const std::vector<OptionSection> table = build_table();
  return table;
}

std::string help_text() {
  std::string text =
      "Piola solves incompressible Navier-Stokes flow and elastic solids together, on a moving mesh in 2D or 3D.\n\n"
      "  mpiexec -n 2 piola -options_file case.opts [more options]\n\n"
      "GROUPS is a list of Gmsh physical groups, with commas, and <g> is one group. EXPR is a formula in x, y, z, t\n"
      "and pi, and VECTOR is one EXPR a component, with commas. Defaults are in brackets.\n";
  for (const OptionSection& section : option_table()) {
    if (section.role == OptionSection::Role::unlisted) continue;
    if (!section.title.empty()) text += "\n" + section.title + "\n";
    for (const OptionSpec& spec : section.options) text += help_row(spec);
  }
  return text + "\nExit status: 0 finished, 2 bad input, 3 the solver failed, 4 output could not be written.";
}

}  // namespace piola
