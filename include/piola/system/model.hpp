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

/// A facet on the boundary of a region, as one of this rank's cells sees it. Arrays have `dim` entries a node.
struct Side {
  PetscInt cell = 0;
  int facet = 0;
  Region region = Region::fluid;
  const Rule* rule = nullptr;  ///< null for a facet inside a region, which Model::sides does not list
  double orientation = 1;      ///< turns `area_vector` out of the cell
  std::vector<double> nodes;
  std::vector<PetscInt> velocity;
  std::vector<PetscInt> displacement;  ///< the mesh's, seen from the fluid

  [[nodiscard]] bool on(Border border) const { return rule->border == border; }
};

/// A case on its mesh: all that stays the same through a run. The case and the mesh must outlive it.
struct Model {
  /// Collective. Throws an input error where the case does not fit the mesh.
  Model(const Case& description, const Mesh& grid);

  [[nodiscard]] bool has_fluid() const { return mesh.fluid_cell_count > 0; }
  [[nodiscard]] bool has_solid() const { return mesh.solid_cell_count > 0; }
  /// What all of the fluid shares, and the settings of one cell's region.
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
  /// The angle by which the digits of the mesh's file may have turned a side's normal; at least 1e-5.
  [[nodiscard]] double normal_error(const Side& side) const;
  /// Any facet of one of this rank's cells.
  [[nodiscard]] Side side_of(PetscInt cell, int facet) const;
  /// Whether entry `a` of a fluid's side lies at a node that it shares with the solid, as continuous traces do.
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
  std::shared_ptr<const ManufacturedSolution> exact;  ///< may be null
  Boundaries boundaries;
  bool moving;  ///< the fluid's mesh can move
  bool keeps_volume = false;
  std::vector<PetscInt> fluid_cells, solid_cells;
  std::vector<Side> sides;
  std::vector<int> chamber_of;        ///< by cell, the index into `chambers`; -1 outside them
  std::vector<Chamber> chambers;      ///< in the same order on all ranks
  std::vector<LumpedUnknown> lumped;  ///< number i is at `layout.lumped(i)`
  Layout layout;
  std::vector<const FluidSettings*> fluids;     ///< by group set
  std::vector<const SolidSettings*> materials;  ///< by group set
  /// The solid's parameters and fibres at its points. It owns the settings that `materials` points to.
  std::shared_ptr<const SolidProperties> solid_properties;
  /// A local array whose displacements give the solid its stress at rest; empty for none.
  std::vector<double> prestrain;
};

}  // namespace piola
