#include "piola/system/numbering/field_section.hpp"

#include <petscdmplex.h>
#include <petscsf.h>

#include <numeric>

#include "piola/petsc/check.hpp"

namespace piola {
namespace {

/// All points: the `owned` ones in their order, then the ghosts.
Owned<IS> owned_first(std::span<const PetscInt> owned, PetscInt point_count) {
  std::vector<PetscInt> order(owned.begin(), owned.end());
  std::vector<bool> listed(point_count);
  for (const PetscInt point : owned) listed[point] = true;
  for (PetscInt point = 0; point < point_count; ++point) {
    if (!listed[point]) order.push_back(point);
  }
  Owned<IS> permutation;
  check(ISCreateGeneral(PETSC_COMM_SELF, point_count, order.data(), PETSC_COPY_VALUES, permutation.out()));
  return permutation;
}

}  // namespace

FieldSection::FieldSection(const Mesh& mesh, const char* name, const std::vector<Field>& fields,
                           std::span<const PetscInt> owned) {
  const auto point_count = static_cast<PetscInt>(fields.front().nodes.size());
  check(PetscSectionCreate(mesh.comm, section_.out()));
  check(PetscObjectSetName(section_.object(), name));
  check(PetscSectionSetNumFields(section_, std::ssize(fields)));
  check(PetscSectionSetChart(section_, 0, point_count));
  for (PetscInt f = 0; f < std::ssize(fields); ++f) {
    const Field& field = fields[f];
    check(PetscSectionSetFieldName(section_, f, field.name.c_str()));
    check(PetscSectionSetFieldComponents(section_, f, field.components));
    for (PetscInt point = 0; point < point_count; ++point) {
      check(PetscSectionSetFieldDof(section_, point, f, field.nodes[point] * field.components));
      check(PetscSectionAddDof(section_, point, field.nodes[point] * field.components));
    }
  }
  check(PetscSectionSetPermutation(section_, owned_first(owned, point_count)));
  check(PetscSectionSetUp(section_));
  check(PetscSectionGetStorageSize(section_, &local_count_));
  check(PetscSectionViewFromOptions(section_, nullptr, "-dm_petscsection_view"));

  check(DMClone(mesh.dm, dm_.out()));
  check(PetscObjectSetName(dm_.object(), name));
  check(DMSetLocalSection(dm_, section_));
  PetscSection global = nullptr;
  PetscLayout ranges = nullptr;
  check(DMGetGlobalSection(dm_, &global));
  check(PetscSectionGetValueLayout(mesh.comm, global, &ranges));
  check(PetscLayoutGetRange(ranges, &global_start_, nullptr));
  check(PetscLayoutGetLocalSize(ranges, &owned_count_));
  check(PetscLayoutDestroy(&ranges));
}

PetscInt FieldSection::count(PetscInt point, int field) const {
  PetscInt count = 0;
  check(PetscSectionGetFieldDof(section_, point, field, &count));
  return count;
}

PetscInt FieldSection::offset(PetscInt point, int field) const {
  PetscInt offset = 0;
  check(PetscSectionGetFieldOffset(section_, point, field, &offset));
  return offset;
}

std::vector<PetscSFNode> FieldSection::ghost_sources(PetscInt shift) const {
  PetscSF points = nullptr;
  PetscInt* remote_offsets = nullptr;
  Owned<PetscSF> unknowns;
  check(DMGetPointSF(dm_, &points));
  check(PetscSFCreateRemoteOffsets(points, section_, section_, &remote_offsets));
  check(PetscSFCreateSectionSF(points, section_, remote_offsets, section_, unknowns.out()));
  check(PetscFree(remote_offsets));

  std::vector<PetscInt> here(local_count_);
  std::vector<PetscInt> there(local_count_);
  std::iota(here.begin(), here.end(), shift);
  check(PetscSFBcastBegin(unknowns, MPIU_INT, here.data(), there.data(), MPI_REPLACE));
  check(PetscSFBcastEnd(unknowns, MPIU_INT, here.data(), there.data(), MPI_REPLACE));

  PetscInt count = 0;
  const PetscInt* leaves = nullptr;
  const PetscSFNode* roots = nullptr;
  check(PetscSFGetGraph(unknowns, nullptr, &count, &leaves, &roots));
  std::vector<PetscSFNode> sources(ghost_count());
  for (PetscInt i = 0; i < count; ++i) {
    const PetscInt leaf = leaves != nullptr ? leaves[i] : i;
    sources[leaf - owned_count_] = {roots[i].rank, there[leaf]};
  }
  return sources;
}

}  // namespace piola
