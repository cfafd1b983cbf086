#pragma once

#include <petscsection.h>
#include <petscsf.h>

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "piola/mesh/mesh.hpp"
#include "piola/physics/cell_sizes.hpp"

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

/// Where each unknown lives. A local array holds, in this order:
///
///     traces this rank owns | the cells' own | displacements it owns | ghosts | one slot that stays 0
///
/// The first three parts are its share of the state; the first is its share of the condensed system. There the facets
/// come first, each with all its unknowns together, then the mesh's nodes, then the lumped unknowns. Those are on
/// the last rank, since what ranks share belongs to the highest of them.
class Layout {
 public:
  /// The fields of the section.
  enum Field : int { velocity, pressure, mesh_motion, displacement, field_count };

  /// A displacement and the velocity that it follows.
  struct Follower {
    PetscInt index, leader;
  };

  /// Collective. Without `moving`, the closures' mesh displacements are all `nowhere`.
  Layout(const Mesh& mesh, Traces traces, bool moving, int lumped_count);

  [[nodiscard]] PetscInt trace_count() const { return trace_count_; }
  [[nodiscard]] PetscInt state_count() const { return state_count_; }
  [[nodiscard]] PetscInt nowhere() const { return local_count() - 1; }
  [[nodiscard]] PetscInt local_count() const { return static_cast<PetscInt>(kinds_.size()); }
  [[nodiscard]] int lumped_count() const { return lumped_count_; }

  [[nodiscard]] Unknown kind(PetscInt index) const { return kinds_[index]; }
  /// The row of the condensed system, or -1 for an unknown that has none.
  [[nodiscard]] PetscInt global(PetscInt index) const { return global_[index]; }
  /// True for the first of a facet's velocities or pressures, of a mesh node's components, and for a lumped unknown.
  /// The rows up to the next such one have the same pattern.
  [[nodiscard]] bool starts_group(PetscInt index) const { return starts_group_[index]; }
  [[nodiscard]] PetscInt lumped(int number) const { return first_lumped_ + number; }
  /// Of a field on a DMPlex point; -1 if it has none there.
  [[nodiscard]] PetscInt first(PetscInt point, Field field) const;
  /// The local indices of the velocity, pressure or solid's displacement on a facet of a cell, node by node in the
  /// order of the facet's basis. The cell may lie in either region, as long as the facet has that field.
  [[nodiscard]] std::vector<PetscInt> on_facet(PetscInt cell, int facet, Field field) const;
  /// As CellSizes lays it out; for a solid cell the velocities, then the displacements.
  [[nodiscard]] std::span<const PetscInt> closure(PetscInt cell) const {
    return {closures_.data() + closure_starts_[cell], closures_.data() + closure_starts_[cell + 1]};
  }
  /// Ghosts included.
  [[nodiscard]] const std::vector<Follower>& followers() const { return followers_; }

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
  void count_unknowns(const Mesh& mesh, bool moving);
  void place(const Mesh& mesh, PetscInt point, Field field);
  void place_lumped();
  void link_ghosts(const Mesh& mesh);
  void number_traces(MPI_Comm comm);
  void list_closures(const Mesh& mesh, bool moving);

  const Mesh& mesh_;
  CellSizes size_;
  int lumped_count_;
  Owned<PetscSection> section_;
  Owned<PetscSF> ghosts_;
  PetscInt trace_count_ = 0, state_count_ = 0, first_lumped_ = 0;
  std::vector<Unknown> kinds_;
  std::vector<bool> starts_group_;
  std::vector<PetscInt> global_, closures_;
  std::vector<std::size_t> closure_starts_;
  std::vector<Follower> followers_;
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
