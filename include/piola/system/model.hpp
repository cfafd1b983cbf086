#pragma once

#include <memory>
#include <span>
#include <vector>

#include "piola/element/tables.hpp"
#include "piola/input/case.hpp"
#include "piola/physics/manufactured.hpp"
#include "piola/system/conditions/boundaries.hpp"
#include "piola/system/conditions/chambers.hpp"
#include "piola/system/numbering/layout.hpp"
#include "piola/system/numbering/lumped.hpp"

namespace piola {

class SolidProperties;

/// A facet on the boundary of the fluid or of the solid, as one of this rank's cells sees it; an interface facet gives
/// two. The arrays have `dim` entries for each of the facet's nodes.
struct Side {
  PetscInt cell = 0;
  int facet = 0;
  Region region = Region::fluid;
  const Rule* rule = nullptr;          ///< null for a facet inside a region, which Model::sides does not list
  double orientation = 1;              ///< 1 or -1: the sign that makes `area_vector` point out of the cell
  std::vector<double> nodes;           ///< their initial positions
  std::vector<PetscInt> velocity;      ///< the local indices of the velocity trace
  std::vector<PetscInt> displacement;  ///< those of the mesh's displacement in the fluid, and of its trace in the solid

  [[nodiscard]] bool on(Border border) const { return rule->border == border; }
};

/// A case on its mesh: all that stays the same through a run. The case and the mesh must outlive it.
struct Model {
  /// Collective. Throws an input error where the case does not fit the mesh.
  Model(const Case& description, const Mesh& grid);

  [[nodiscard]] bool has_fluid() const { return mesh.fluid_cell_count > 0; }
  [[nodiscard]] bool has_solid() const { return mesh.solid_cell_count > 0; }
  /// The settings common to all fluid regions; with a cell, those of its region.
  [[nodiscard]] const FluidSettings& fluid() const;
  [[nodiscard]] const FluidSettings& fluid(PetscInt cell) const { return *fluids[mesh.cells[cell].group_set]; }
  [[nodiscard]] const SolidSettings& solid(PetscInt cell) const { return *materials[mesh.cells[cell].group_set]; }
  [[nodiscard]] const double* nodes(PetscInt cell) const { return mesh.cell_nodes(cell).data(); }
  /// The `dim`-th root of the Jacobian of a cell's initial map.
  [[nodiscard]] double cell_size(PetscInt cell) const;
  /// The mean of a cell's initial vertices.
  [[nodiscard]] Point centre(PetscInt cell) const;
  /// The outward unit normal at each node of a side whose nodes lie at `positions`.
  [[nodiscard]] std::vector<Point> nodal_normals(const Side& side, const double* positions) const;
  /// A bound, in radians, on the error of a side's normal from the rounding of the mesh file; at least 1e-5.
  [[nodiscard]] double normal_error(const Side& side) const;
  /// The Side for any facet of a cell, also one inside a region.
  [[nodiscard]] Side side_of(PetscInt cell, int facet) const;
  /// Whether entry `a` of a side on the fluid's outer boundary is a velocity of the solid. With continuous traces that
  /// is so where the side touches the interface.
  [[nodiscard]] bool is_solid_node(const Side& side, int a) const {
    return side.on(Border::fluid) && layout.kind(side.velocity[a]) == Unknown::solid_trace;
  }
  /// The local index of the lumped unknown with that name; -1 if there is none.
  [[nodiscard]] PetscInt lumped_index(const std::string& name) const;
  /// The positions of a side's nodes, displaced as a local array says.
  [[nodiscard]] static std::vector<double> moved_nodes(const Side& side, std::span<const double> values);

  const Case& setup;
  const Mesh& mesh;
  CellSizes size;
  CellTables tables;
  SamplePoints trace_nodes;
  std::shared_ptr<const ManufacturedSolution> exact;  ///< the manufactured solution, or null
  Boundaries boundaries;
  bool moving;                ///< the fluid's mesh can move
  bool keeps_volume = false;  ///< some chamber has a volume constraint
  std::vector<PetscInt> fluid_cells, solid_cells;
  std::vector<Side> sides;            ///< by ascending cell
  std::vector<int> chamber_of;        ///< by cell, the index into `chambers`; -1 outside them
  std::vector<Chamber> chambers;      ///< in the same order on all ranks
  std::vector<LumpedUnknown> lumped;  ///< number i is at `layout.lumped(i)`
  Layout layout;
  std::vector<const FluidSettings*> fluids;     ///< by group set
  std::vector<const SolidSettings*> materials;  ///< by group set
  /// The solid's parameters and fibres at its points. It owns the settings that `materials` points to.
  std::shared_ptr<const SolidProperties> solid_properties;
  /// A local array with the displacement from which the solid's prestress follows; empty without prestress.
  std::vector<double> prestrain;
};

}  // namespace piola
