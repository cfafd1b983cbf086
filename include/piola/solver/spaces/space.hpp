#pragma once

#include <petscmat.h>

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "piola/system/assembly/equations.hpp"

namespace piola {

/// What a preconditioner needs to know of one unknown.
struct Dof {
  Unknown kind = Unknown::none;
  std::uint8_t component = 0;
  bool free = true;
  Point position{};
  PetscInt point = -1;  ///< of the DMPlex
  /// A trace's or mesh node's barycentric coordinates in a cell of this rank.
  PetscInt cell = 0;
  std::array<std::uint8_t, 4> lattice{};
  bool wetted = false;  ///< a pressure on the interface
};

/// A set of kinds of unknown, a bit for each.
using Kinds = unsigned;
constexpr Kinds bit_of(Unknown kind) { return 1U << static_cast<unsigned>(kind); }
inline constexpr Kinds velocity_kinds = bit_of(Unknown::fluid_trace) | bit_of(Unknown::solid_trace);

/// Stands for those pressures alone that lie on the interface.
inline constexpr Kinds wetted_bit = 2 * bit_of(Unknown::none);

inline bool is_of(const Dof& dof, Kinds kinds) {
  return ((bit_of(dof.kind) | (dof.wetted ? wetted_bit : 0)) & kinds) != 0;
}

/// The rows that this rank has of one matrix in the tree of preconditioners: the condensed system, a block of it, or a
/// coarse level.
class Space {
 public:
  /// Collective. The condensed system's.
  explicit Space(const Equations& equations);
  /// Collective. `level` is 0 for traces, 1 for vertices, and more for aggregates.
  Space(const Equations& equations, std::vector<Dof> dofs, int level);
  /// Collective. The rows of `parent` that are of some kinds.
  Space(const Space& parent, Kinds kinds);

  [[nodiscard]] const Equations& equations() const { return *equations_; }
  [[nodiscard]] MPI_Comm comm() const { return equations_->model().mesh.comm; }
  [[nodiscard]] int level() const { return level_; }
  [[nodiscard]] PetscInt size() const { return static_cast<PetscInt>(members_.size()); }
  /// The global number of this rank's first row.
  [[nodiscard]] PetscInt start() const { return start_; }
  [[nodiscard]] const Dof& operator[](PetscInt row) const { return (*dofs_)[members_[row]]; }

  /// The global numbers of this rank's rows of some kinds.
  [[nodiscard]] std::vector<PetscInt> row_numbers(Kinds kinds) const;
  /// Collective. The same as an index set.
  [[nodiscard]] Owned<IS> rows_of(Kinds kinds, int block_size) const;

  /// Collective, for a space of traces. For each unknown of a local array of the Layout, its global row here, or -1.
  [[nodiscard]] std::vector<PetscInt> rows_in_layout() const;

  /// The kinds that it has on any rank, and those of which some are free.
  [[nodiscard]] Kinds kinds() const { return kinds_; }
  [[nodiscard]] Kinds free_kinds() const { return free_kinds_; }
  /// The dimension if all rows are components of vectors, else 1.
  [[nodiscard]] int block_size() const;
  /// Collective. The shifts and turns, for a space of vectors.
  [[nodiscard]] Owned<MatNullSpace> rigid_motions() const;

 private:
  void survey();

  const Equations* equations_;
  std::shared_ptr<const std::vector<Dof>> dofs_;
  std::vector<PetscInt> members_;
  int level_;
  PetscInt start_ = 0;
  Kinds kinds_ = 0, free_kinds_ = 0;
};

}  // namespace piola
