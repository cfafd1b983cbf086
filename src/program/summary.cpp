#include "piola/program/summary.hpp"

#include <fmt/core.h>

#include "piola/input/text.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/option_database.hpp"
#include "piola/solver/defaults.hpp"

namespace piola {
namespace {

/// In bytes, over all ranks. The factors are fitted to measured peaks.
double memory_estimate(const Model& model, double unknowns) {
  const CellSizes& size = model.size;
  const auto cell_entries = [&](double own, double rows, double columns) {
    return std::array{own * (own + rows + columns), rows * columns * (1 - 0.5 / size.facets)};
  };
  const double shape = model.moving ? size.cell_vector : 0;
  const double fluid_traces = size.mesh - size.velocity_traces;
  const double solid_traces = size.solid - size.cell_vector;
  const auto fluid = cell_entries(size.velocity_traces, fluid_traces, fluid_traces + shape);
  const auto solid = cell_entries(size.cell_vector, solid_traces, solid_traces);
  const auto fluid_cells = static_cast<double>(model.mesh.fluid_cell_count);
  const auto solid_cells = static_cast<double>(model.mesh.solid_cell_count);
  const double dense =
      8 * (fluid_cells * (fluid[0] + shape * shape) + solid_cells * (solid[0] - size.cell_vector * solid_traces));
  const double sparse = 12 * (fluid_cells * fluid[1] + solid_cells * solid[1]);
  const double cells = fluid_cells + solid_cells;
  const double fill = size.dim == 2 ? 0.3 * std::log2(cells + 2) : 0.5 * std::cbrt(cells);
  // Multigrid adds an incomplete factor to the matrix, and a field split also its blocks.
  const double copies = find_option("pc_type") == "mg" || find_option("pc_type") == "blockilu" ? 1.7 : 5.4;
  return 1e8 * size_of(model.mesh.comm) + 400 * unknowns + dense + sparse * (solves_directly() ? 2.3 + fill : copies);
}

}  // namespace

std::string summary_text(const Model& model) {
  const Mesh& mesh = model.mesh;
  const Case& setup = model.setup;
  const int ranks = size_of(mesh.comm);
  std::string text = fmt::format("Piola {} on {} rank{}\n", PIOLA_VERSION, ranks, ranks == 1 ? "" : "s");
  text += fmt::format("  mesh       {}: {}D, order {}\n", mesh.name, mesh.dim, mesh.order);
  if (model.has_fluid()) text += fmt::format("  fluid      {} cells, {}\n", mesh.fluid_cell_count, model.fluid().model);
  if (model.has_solid()) {
    std::vector<std::string> laws;
    for (const SolidSettings& solid : setup.solids) {
      laws.push_back(solid.group ? solid.model + " in " + joined(solid.group->names) : solid.model);
    }
    text += fmt::format("  solid      {} cells, {}\n", mesh.solid_cell_count, joined(laws));
  }
  for (const Rule& rule : model.boundaries.rules()) {
    const char* side = rule.border == Border::fluid ? "fluid" : rule.border == Border::solid ? "solid" : "both";
    text += fmt::format("  boundary   {:<20} {:<5} {:>8} facets   {}\n", groups_text(mesh, rule), side, rule.facets,
                        model.exact && rule.border != Border::interface ? "manufactured" : conditions_text(rule));
  }
  const std::int64_t unknowns = global_count(mesh.comm, model.layout.state_count());
  text += fmt::format("  unknowns   {}, of which {} are left after condensation\n", unknowns,
                      global_count(mesh.comm, model.layout.trace_count()));
  text +=
      fmt::format("  memory     about {:.2g} GB in all\n", memory_estimate(model, static_cast<double>(unknowns)) / 1e9);
  const char* scheme = setup.time.steady                      ? ""
                       : setup.scheme == Scheme::conservative ? ", conservative scheme"
                                                              : ", nonconservative scheme";
  return text + "  time       " + time_text(setup.time) + scheme;
}

}  // namespace piola
