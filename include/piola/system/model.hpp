#pragma once

#include <memory>
#include <span>
#include <vector>

#include "piola/element/tables.hpp"
#include "piola/input/case.hpp"
#include "piola/physics/data.hpp"
#include "piola/physics/manufactured.hpp"
#include "piola/system/boundaries.hpp"
#include "piola/system/chambers.hpp"
#include "piola/system/layout.hpp"
#include "piola/system/lumped.hpp"

namespace piola {

/// A facet on the boundary of a region, as one of this rank's cells sees it. Arrays have `dim` entries a node.
struct Side {
  PetscInt cell = 0;
  int facet = 0;
  Region region = Region::fluid;
  const Rule* rule = nullptr;
  double orientation = 1;  ///< turns `area_vector` out of the cell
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
  [[nodiscard]] const FluidSettings& fluid() const;
  [[nodiscard]] const SolidSettings& solid(PetscInt cell) const { return *materials[mesh.cells[cell].group_set]; }
  [[nodiscard]] const double* nodes(PetscInt cell) const { return mesh.cell_nodes(cell).data(); }
  /// The `dim`-th root of the Jacobian of a cell's initial map.
  [[nodiscard]] double cell_size(PetscInt cell) const;
  /// The mean of a cell's initial vertices.
  [[nodiscard]] Point centre(PetscInt cell) const;
  /// The outward unit normal at each node of a side whose nodes lie at `positions`.
  [[nodiscard]] std::vector<Point> nodal_normals(const Side& side, const double* positions) const;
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
  /// A steady fluid inside a solid, whose volume sets its pressure. That takes the last lumped unknown.
  bool keeps_volume;
  std::vector<LumpedUnknown> lumped;  ///< number i is at `layout.lumped(i)`
  Layout layout;
  std::vector<PetscInt> fluid_cells, solid_cells;
  std::vector<const SolidSettings*> materials;  ///< by group set
  std::vector<Side> sides;
  std::vector<Chamber> chambers;
  /// A local array whose displacements give the solid its stress at rest; empty for none.
  std::vector<double> prestrain;
};

/// Empty for the zero vector.
VectorData data_of(const VectorFormula& formula);
/// With the value in the first component.
VectorData data_of(const Formula& formula);

}  // namespace piola
