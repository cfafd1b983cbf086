#include "piola/input/options/option_table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/input/case/topics.hpp"
#include "piola/input/text.hpp"

namespace piola {
namespace {

std::vector<OptionSection> general_options() {
  return {{"General",
           {{"options_file", "FILE", "read options, plain or YAML; the command line overrides all files"},
            {"check", "", "validate the case, estimate its memory and solve nothing"},
            {"help", "", "print the options"},
            {"version", "", "print the version"}}}};
}

std::vector<OptionSection> load_options() {
  return {{"Loads and initial state",
           {{"fluid_force", "VECTOR", "force per volume", "0"},
            {"solid_force", "VECTOR", "force per volume", "0"},
            {"gravity", "VECTOR", "an acceleration, on the fluid and the solids with their own densities", "0"},
            {"initial_velocity", "VECTOR", "of the fluid", "0"},
            {"initial_solid_velocity", "VECTOR", "of the solid", "0"},
            {"initial_displacement", "VECTOR", "of the solid", "0"},
            {"prestress_pressure", "EXPR", "the mesh is the shape under this fluid pressure on the interface"},
            {"manufactured", "paper|large", "loads, boundary data and errors of an exact solution"}}}};
}

std::vector<OptionSection> discretization_options() {
  return {{"Discretization",
           {{"order", "K", "polynomial degree, 1 to 4", "2"},
            {"traces", "facet|continuous",
             "velocity traces: each facet's own, or shared at nodes, which is cheaper in 3D", "facet"},
            {"scheme", "nonconservative|conservative", "form of the ALE terms; also c and d", "nonconservative"},
            {"stabilization", "X", "factor of the HDG penalty", "4 (K + 1)"},
            {"fluid_stabilization", "X", "the same in the fluid alone", "-stabilization"},
            {"upwind", "X", "weight of the upwind term; 0 is central", "1"},
            {"backflow", "X", "weight of the damping of inflow at open boundaries", "0"},
            {"ale_model", "elastic|harmonic|neohookean", "mesh motion; the last for large rotations", "elastic"},
            {"ale_weight", "EXPR", "the mesh's stiffness; may use distance and volume",
             "1/distance; neohookean: its square"},
            {"ale_slide", "GROUPS", "flat fluid boundaries, such as outlets, along which the mesh slides"},
            {"shape_derivatives", "on|off", "include the mesh motion's effect on the fluid in the Jacobian", "on"}}}};
}

std::vector<OptionSection> solver_options() {
  return {
      {"Solvers (PETSc's options; all others work too)",
       {{"pc_type", "frontal|lu|fieldsplit|mg", "direct; MUMPS; split in blocks; two levels", "chosen for the case"},
        {"pc_fieldsplit_blocks", "LIST", "the blocks of -pc_type fieldsplit, such as coupled,wall,mesh",
         "solid,mesh,fluid"},
        {"pc_frontal_precision", "single|double", "how -pc_type frontal stores its factor",
         "double, if you name the type"},
        {"pc_pieces_cells", "N", "cells in each direct solve of the smoother -pc_type pieces", "80"},
        {"pc_asm_subdomain_size", "N", "rows in each subdomain of -pc_asm_dm_subdomains", "4000"},
        {"mat_type", "view|aij", "a split's blocks: read in place where the solver can, or copied", "view"},
        {"snes_rtol", "X", "relative tolerance of Newton's method", "1e-6; steady 1e-10"},
        {"snes_jacobian_cost", "N", "iterations that a new Jacobian is worth; 0 never keeps one", "10 to 60; steady 0"},
        {"ksp_rtol", "X", "relative tolerance of the linear solver", "what Newton's method needs"},
        {"ts_adapt_type", "none|basic", "fixed steps, or steps that control the error", "none"},
        {"ts_rtol", "X", "relative error of such a step", "1e-4"},
        {"snes_monitor", "", "print Newton's residuals"},
        {"ksp_monitor", "", "print the linear solver's residuals"},
        {"ksp_view", "", "print the tree of linear solvers"},
        {"dm_view", "", "print the distributed mesh"},
        {"dm_petscsection_view", "", "print the unknowns on each point of the mesh"},
        {"log_view", "", "print where the time went"}},
       OptionSection::Role::remark}};
}

std::vector<OptionSection> build_table() {
  std::vector<OptionSection> table;
  for (const auto topic : {general_options, mesh_options, fluid_options, solid_options, condition_options, load_options,
                           formula_options, discretization_options, time_options, output_options, solver_options}) {
    for (OptionSection& section : topic()) table.push_back(std::move(section));
  }
  return table;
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
