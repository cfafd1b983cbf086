#include "piola/system/properties/fluid_regions.hpp"

#include <fmt/core.h>

#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {

std::vector<const FluidSettings*> fluids_by_group_set(const Model& model) {
  const Mesh& mesh = model.mesh;
  const FluidSettings& general = model.fluid();
  std::vector<const FluidSettings*> fluids(mesh.group_sets.size(), &general);
  if (general.regions.empty()) return fluids;

  std::vector<double> has_cells(fluids.size());
  for (const PetscInt cell : model.fluid_cells) has_cells[mesh.cells[cell].group_set] = 1;
  reduce_in_place(mesh.comm, has_cells, MPI_MAX);
  for (const FluidSettings& region : general.regions) {
    const std::vector<bool> chosen = mesh.select_cells(region.group);
    bool matched = false;
    for (std::size_t set = 0; set < fluids.size(); ++set) {
      if (has_cells[set] == 0 || !chosen[set]) continue;
      if (fluids[set] != &general) {
        throw input_error(fmt::format("{} and {} name groups that share cells. Give each cell one fluid.",
                                      fluids[set]->group.option, region.group.option));
      }
      fluids[set] = &region;
      matched = true;
    }
    if (!matched) {
      throw input_error(
          fmt::format("{}: no cell of that group is fluid. Add the group to -fluid_regions.", region.group.option));
    }
  }
  return fluids;
}

}  // namespace piola
