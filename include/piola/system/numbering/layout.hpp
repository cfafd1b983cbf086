#pragma once

#include <petscsf.h>

#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "piola/mesh/mesh.hpp"
#include "piola/physics/cell_sizes.hpp"
#include "piola/system/numbering/points.hpp"

namespace piola {

enum class Traces;

enum class Unknown : std::uint8_t {
  fluid_trace,
  pressure_trace,
  solid_trace,  ///< a velocity; on the interface the fluid shares it
  mesh,
  lumped,
  fluid_cell,
  pressure_cell,
  solid_cell,
  displacement,  ///< the solid's, in a cell or on a facet; it follows from the velocity at its node
  none
};

class FieldSection;

/// Where each unknown lives. Two sections on the DMPlex number them: that of the condensed system, and that of the
/// unknowns which condensation eliminates. A local array holds, in this order:
///
///     owned, condensed | owned, eliminated | ghosts | one slot that stays 0
///
/// The first two parts are this rank's share of the state; the first is its share of the condensed system. A point's
/// unknowns are adjacent, pressures before velocities, and a node's components are adjacent. With facet traces a
/// velocity trace belongs to one facet. With continuous traces it belongs to a node that several facets share, and it
/// is the solid's if any of them is. Every rank holds all lumped unknowns, most of them as ghosts.
class Layout {
 public:
  enum Field : int { velocity, pressure, mesh_motion, displacement };
  /// A displacement of the solid, and the velocity at its node, from which the time integrator computes it.
  struct DisplacementPair {
    PetscInt displacement, velocity;
  };

  /// Collective. Without `moving`, the closures' mesh displacements are all the slot that stays 0.
  Layout(const Mesh& mesh, Traces traces, bool moving, int lumped_count);
  Layout(const Layout&) = delete;
  Layout& operator=(const Layout&) = delete;
  ~Layout();

  /// The DMPlex with the section of the condensed system.
  [[nodiscard]] DM dm() const;

  [[nodiscard]] PetscInt trace_count() const { return trace_count_; }
  [[nodiscard]] PetscInt state_count() const { return state_count_; }
  /// Stands in for an unknown that a closure lacks. It reads as 0, and what is added to it is dropped.
  [[nodiscard]] PetscInt zero_slot() const { return local_count() - 1; }
  [[nodiscard]] PetscInt local_count() const { return static_cast<PetscInt>(kinds_.size()); }
  [[nodiscard]] int lumped_count() const { return static_cast<int>(lumped_.size()); }

  [[nodiscard]] Unknown kind(PetscInt index) const { return kinds_[index]; }
  /// The row of the condensed system, or -1 for an unknown that has none.
  [[nodiscard]] PetscInt global(PetscInt index) const { return global_[index]; }
  /// True for the first of a facet's own velocities or pressures, of a shared node's components, and for a lumped
  /// unknown. The rows up to the next such one have the same pattern.
  [[nodiscard]] bool starts_group(PetscInt index) const { return starts_group_[index]; }
  [[nodiscard]] PetscInt lumped(int number) const { return lumped_[number]; }
  /// Of a field on a DMPlex point; -1 if it has none there.
  [[nodiscard]] PetscInt first(PetscInt point, Field field) const;
  /// The local indices of the velocity, pressure or solid's displacement on a facet of a cell, node by node in the
  /// order of the facet's basis. The cell may lie in either region, as long as the facet has that field.
  [[nodiscard]] std::vector<PetscInt> on_facet(PetscInt cell, int facet, Field field) const;
  /// As CellSizes lays it out; for a solid cell the velocities, then the displacements. It lists the traces facet by
  /// facet, so continuous ones repeat.
  [[nodiscard]] std::span<const PetscInt> closure(PetscInt cell) const {
    return {closures_.data() + closure_starts_[cell], closures_.data() + closure_starts_[cell + 1]};
  }
  /// Ghosts included.
  [[nodiscard]] const std::vector<DisplacementPair>& displacement_pairs() const { return displacement_pairs_; }

  /// Collective, on local arrays. Copies the owners' values to the ghosts.
  void update_ghosts(std::span<double> local) const;
  /// Collective. Combines the ghosts' values into their owners'.
  void reduce_ghosts(std::span<double> local, MPI_Op operation = MPI_SUM) const;
  /// Collective. Both in turn, so that every rank has the result.
  void combine(std::span<double> local, MPI_Op operation = MPI_SUM) const;

  /// Marks an entry of a local array that this rank has not written.
  static constexpr double unset = std::numeric_limits<double>::lowest();
  /// Collective. Gives each unknown the value that some rank has written, or else 0.
  void settle(std::span<double> local) const;

 private:
  void create_sections(bool moving, const std::vector<int>& lumped_owners);
  void describe_unknowns();
  void link_ghosts(const std::vector<int>& lumped_owners);
  void list_closures(bool moving);
  /// The local index of a field's first unknown on a point; -1 if it has none there.
  [[nodiscard]] PetscInt start(const FieldSection& section, PetscInt point, int field) const;
  void append_facet(PetscInt cell, int facet, Field field, std::vector<PetscInt>& indices) const;

  const Mesh& mesh_;
  CellSizes size_;
  bool continuous_;
  NodePlaces places_;
  std::vector<std::vector<int>> facet_nodes_;
  std::unique_ptr<FieldSection> condensed_, eliminated_;
  Owned<PetscSF> ghosts_;
  PetscInt trace_count_ = 0, state_count_ = 0;
  std::vector<PetscInt> lumped_;
  std::vector<Unknown> kinds_;
  std::vector<bool> starts_group_;
  std::vector<PetscInt> global_, closures_;
  std::vector<std::size_t> closure_starts_;
  std::vector<DisplacementPair> displacement_pairs_;
};

/// Copies the entries of a local array at `indices`.
inline void gather(std::span<const double> local, std::span<const PetscInt> indices, double* values) {
  for (const PetscInt index : indices) *values++ = local[index];
}

inline void scatter_add(const double* values, std::span<const PetscInt> indices, std::span<double> local) {
  for (const PetscInt index : indices) local[index] += *values++;
}

inline void scatter(const double* values, std::span<const PetscInt> indices, std::span<double> local) {
  for (const PetscInt index : indices) local[index] = *values++;
}

}  // namespace piola
