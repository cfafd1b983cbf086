#pragma once

#include <petscdm.h>

#include <span>
#include <string>
#include <vector>

#include "piola/system/numbering/points.hpp"

namespace piola {

/// A clone of the mesh's DMPlex that carries a section of fields. The section's permutation lists the points that this
/// rank owns first, so its local offsets are this rank's part of the global vector, followed by the ghosts.
class FieldSection {
 public:
  struct Field {
    std::string name;
    int components;
    PointNumbers nodes;  ///< the number of nodes on each point; the same on all ranks that hold the point
  };

  /// Collective. `owned` lists this rank's own points in the order of their unknowns.
  FieldSection(const Mesh& mesh, const char* name, const std::vector<Field>& fields, std::span<const PetscInt> owned);

  [[nodiscard]] DM dm() const { return dm_; }
  [[nodiscard]] PetscInt owned_count() const { return owned_count_; }
  [[nodiscard]] PetscInt ghost_count() const { return local_count_ - owned_count_; }

  /// The number of a field's unknowns on a point, and the local offset of the first.
  [[nodiscard]] PetscInt count(PetscInt point, int field) const;
  [[nodiscard]] PetscInt offset(PetscInt point, int field) const;
  /// The index of this rank's first unknown in the global vector.
  [[nodiscard]] PetscInt global_start() const { return global_start_; }

  /// Collective. The roots of a star forest for the ghosts: each one's owner, and its offset there plus the `shift`
  /// that the owner passes.
  [[nodiscard]] std::vector<PetscSFNode> ghost_sources(PetscInt shift) const;

 private:
  Owned<DM> dm_;
  Owned<PetscSection> section_;
  PetscInt owned_count_ = 0, local_count_ = 0, global_start_ = 0;
};

}  // namespace piola
