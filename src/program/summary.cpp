#include "piola/program/summary.hpp"

#include <fmt/core.h>

#include "piola/input/text.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/program/memory.hpp"
#include "piola/solver/linear/defaults.hpp"

namespace piola {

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
  text += fmt::format("  solver     {}\n", solver_text(model));
  const MeshSize size{mesh.dim, mesh.order, static_cast<double>(mesh.fluid_cell_count),
                      static_cast<double>(mesh.solid_cell_count)};
  text += fmt::format("  memory     about {:.2g} GB in all\n", memory_estimate(setup, size, ranks) / 1e9);
  const char* scheme = setup.time.steady                      ? ""
                       : setup.scheme == Scheme::conservative ? ", conservative scheme"
                                                              : ", nonconservative scheme";
  return text + "  time       " + time_text(setup.time) + scheme;
}

}  // namespace piola
