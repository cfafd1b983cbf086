#pragma once

#include <petscsf.h>

#include <cstdint>
#include <limits>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "piola/mesh/mesh.hpp"
#include "piola/physics/cell_sizes.hpp"
#include "piola/system/numbering/points.hpp"

namespace piola {

enum class Traces;

/// The kinds of unknown, with their symbols in docs/method.md. The first five form the condensed system.
enum class Unknown : std::uint8_t {
  fluid_trace,     ///< ub
  pressure_trace,  ///< pb
  solid_trace,     ///< vb; on the interface it is also the fluid's ub
  mesh,            ///< eta
  lumped,
  fluid_cell,     ///< U, the velocity before the Piola map
  pressure_cell,  ///< p
  solid_cell,     ///< v
  displacement,   ///< d and db, which follow from the velocity at the same node by the time integrator's formula
  none
};

class FieldSection;

/// The numbering of the unknowns. The DMPlex carries two PetscSections: one for the condensed system (traces, mesh
/// displacement and lumped unknowns), and one for the unknowns that static condensation eliminates. A "local array" has
/// a number for each unknown that this rank sees, as a PETSc local vector does, and a "local index" is a place in it:
///
///     owned, condensed | owned, eliminated | ghosts | images | one slot that stays 0
///
/// The first two parts are this rank's part of the state vector, and the first is its part of the condensed system.
/// With facet traces a velocity trace belongs to one facet. With continuous traces it belongs to a node that several
/// facets share, and it is the solid's if any of them is. Every rank holds all lumped unknowns, most of them as ghosts.
///
/// Images exist only in a periodic sector (see PeriodicRotation). A vector on its seam is one unknown, with the
/// components that it has at the original position. The cells on the other side list its image instead, which holds R
/// times that. So every closure is in the cell's own frame, and no kernel knows of the seam.
///
/// Other code relies on these invariants, which debug builds assert:
///
///     1. The components of a node are adjacent, and so are the nodes of a DMPlex point.
///     2. On a fluid cell, and on a facet with facet traces, the velocities directly follow the pressures. Static
///        condensation takes the first as one block, and the block factorisations the second.
///     3. A displacement of the solid has the same owner as the velocity at its node.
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

  /// How many unknowns this rank owns: of the condensed system, and in all.
  [[nodiscard]] PetscInt trace_count() const { return trace_count_; }
  [[nodiscard]] PetscInt state_count() const { return state_count_; }
  /// The local index of an unknown that does not exist, such as the displacement of a fixed mesh. It reads as 0, and
  /// what is added to it is dropped.
  [[nodiscard]] PetscInt zero_slot() const { return local_count() - 1; }
  [[nodiscard]] PetscInt local_count() const { return static_cast<PetscInt>(kinds_.size()); }
  [[nodiscard]] int lumped_count() const { return static_cast<int>(lumped_.size()); }

  [[nodiscard]] Unknown kind(PetscInt index) const { return kinds_[index]; }
  /// The row of the condensed system, or -1 for an unknown that has none.
  [[nodiscard]] PetscInt global(PetscInt index) const { return global_[index]; }
  /// Whether an unknown is the first of a group: consecutive rows with the same nonzero pattern, as in PETSc's inodes.
  /// The groups are a facet's pressures, its velocities with facet traces, the components of a shared node, and each
  /// lumped unknown.
  [[nodiscard]] bool starts_group(PetscInt index) const { return starts_group_[index]; }
  [[nodiscard]] PetscInt lumped(int number) const { return lumped_[number]; }
  /// The local index of a field's first unknown on a DMPlex point; -1 if it has none there.
  [[nodiscard]] PetscInt first(PetscInt point, Field field) const;
  /// The local indices of the velocity, pressure or solid's displacement on a facet of a cell, node by node in the
  /// order of the facet's basis. The cell may lie in either region, as long as the facet has that field.
  [[nodiscard]] std::vector<PetscInt> on_facet(PetscInt cell, int facet, Field field) const;
  /// The local indices of all unknowns of a cell and its facets, in the order of CellSizes; for a solid cell the
  /// velocities, then the displacements. Traces are listed facet by facet, so continuous ones repeat.
  [[nodiscard]] std::span<const PetscInt> closure(PetscInt cell) const {
    return {closures_.data() + closure_starts_[cell], closures_.data() + closure_starts_[cell + 1]};
  }
  /// For all of the solid's nodes on this rank, with the ghosts but without the images.
  [[nodiscard]] const std::vector<DisplacementPair>& displacement_pairs() const { return displacement_pairs_; }

  [[nodiscard]] bool has_images() const { return !originals_.empty(); }
  [[nodiscard]] bool is_image(PetscInt index) const { return first_image_ <= index && index < zero_slot(); }
  /// The unknown of which an entry is the image; else the entry itself.
  [[nodiscard]] PetscInt original(PetscInt index) const {
    return is_image(index) ? originals_[index - first_image_] : index;
  }
  /// Takes a vector from `original(index)` to `index`: R for an image, else the identity.
  [[nodiscard]] const Tensor& rotation(PetscInt index) const { return is_image(index) ? rotation_ : identity_tensor; }
  /// The first component of each continuous velocity trace and mesh node on the axis of a sector, ascending.
  [[nodiscard]] const std::vector<PetscInt>& axis_nodes() const { return axis_nodes_; }

  // These three treat an image as one more ghost. They are for marks, counts and indices.

  /// Collective. Copies the owners' entries of a local array to their ghosts, like DMGlobalToLocal.
  void update_ghosts(std::span<double> local) const;
  /// Collective. Reduces the ghosts' entries into their owners', like DMLocalToGlobal.
  void reduce_ghosts(std::span<double> local, MPI_Op operation = MPI_SUM) const;
  /// Collective. Both in turn, so that every rank has the result.
  void combine(std::span<double> local, MPI_Op operation = MPI_SUM) const;

  // These are for states and residuals, whose vectors rotate on the way to an image and back.

  /// Sets each image to R times its original on this rank.
  void update_images(std::span<double> local) const;
  /// Collective. As `update_ghosts`.
  void update_vector_ghosts(std::span<double> local) const;
  /// Collective. Its transpose: adds R^T times each image to its original, and each ghost to its owner.
  void sum_vector_ghosts(std::span<double> local) const;
  /// Collective. Both, so that every rank has the sums.
  void combine_vectors(std::span<double> local) const;

  /// Marks an entry of a local array that this rank has not written.
  static constexpr double unset = std::numeric_limits<double>::lowest();
  /// Collective. Gives each unknown, on all ranks, the value that some rank has written, or 0 if it is `unset` on all.
  void settle(std::span<double> local) const;

 private:
  void create_sections(bool moving, const std::vector<int>& lumped_owners);
  void describe_unknowns();
  void link_ghosts(const std::vector<int>& lumped_owners);
  void add_images();
  void list_closures(bool moving);
  /// Collective. The star forest's two operations, which leave the images alone.
  void owners_to_ghosts(std::span<double> local) const;
  void ghosts_to_owners(std::span<double> local, MPI_Op operation) const;
  /// As `first`, but the image if the cell sees that.
  [[nodiscard]] PetscInt first_seen(PetscInt cell, CornerSet corners, Field field) const;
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
  Tensor rotation_ = identity_tensor;
  PetscInt first_image_ = 0;
  std::vector<PetscInt> originals_;      ///< of each image
  std::map<PetscInt, PetscInt> images_;  ///< of a field's first unknown on a point
  std::vector<PetscInt> axis_nodes_;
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

/// Multiplies a node's `dim` components, which lie `stride` apart, by a tensor.
inline void multiply_node(const Tensor& A, double* node, int stride, int dim) {
  const Point value = A * Point{node[0], node[stride], dim == 3 ? node[2 * stride] : 0};
  for (int i = 0; i < dim; ++i) node[i * stride] = value[i];
}

}  // namespace piola
