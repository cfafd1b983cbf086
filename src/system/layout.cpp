#include "piola/system/layout.hpp"

#include <numeric>

#include "piola/mesh/limits.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/system/points.hpp"

namespace piola {
namespace {

Unknown kind_at(const Mesh& mesh, PetscInt point, Layout::Field field) {
  const bool in_cell = point < std::ssize(mesh.cells);
  if (field == Layout::mesh_motion) return Unknown::mesh;
  if (field == Layout::displacement) return Unknown::displacement;
  if (field == Layout::pressure) return in_cell ? Unknown::pressure_cell : Unknown::pressure_trace;
  if (in_cell) return mesh.cells[point].region == Region::fluid ? Unknown::fluid_cell : Unknown::solid_cell;
  return mesh.facets[point - mesh.first_facet].solid_sides > 0 ? Unknown::solid_trace : Unknown::fluid_trace;
}

}  // namespace

Layout::Layout(const Mesh& mesh, Traces /*traces*/, bool moving, int lumped_count)
    : mesh_(mesh), size_(mesh.dim, mesh.order), lumped_count_(lumped_count) {
  count_unknowns(mesh, moving);
  const std::vector<PetscInt> owned = owned_points(mesh);
  const auto cells = static_cast<PetscInt>(mesh.cells.size());
  for (const PetscInt point : owned) {
    if (point < cells) continue;
    // ILU(0) takes a quarter fewer iterations when an interface facet's pressure comes first.
    place(mesh, point, pressure);
    place(mesh, point, velocity);
  }
  for (const PetscInt point : owned) place(mesh, point, mesh_motion);
  if (is_last_rank(mesh.comm)) place_lumped();
  trace_count_ = local_count();
  for (PetscInt cell = 0; cell < cells; ++cell) {
    place(mesh, cell, pressure);
    place(mesh, cell, velocity);
  }
  for (const PetscInt point : owned) place(mesh, point, displacement);
  state_count_ = local_count();
  check_index_range(mesh.name, static_cast<double>(global_count(mesh.comm, state_count_)));

  link_ghosts(mesh);
  kinds_.push_back(Unknown::none);
  starts_group_.push_back(false);
  number_traces(mesh.comm);
  list_closures(mesh, moving);
}

void Layout::count_unknowns(const Mesh& mesh, bool moving) {
  PointNumbers nodes = numbers_on_points(mesh);
  check(PetscSectionCreate(PETSC_COMM_SELF, section_.out()));
  check(PetscSectionSetNumFields(section_, field_count));
  check(PetscSectionSetChart(section_, 0, static_cast<PetscInt>(nodes.size())));
  const auto set = [this](PetscInt point, bool fluid, bool solid, int vector, int pressures) {
    check(PetscSectionSetFieldDof(section_, point, velocity, vector));
    check(PetscSectionSetFieldDof(section_, point, pressure, fluid ? pressures : 0));
    check(PetscSectionSetFieldDof(section_, point, displacement, solid ? vector : 0));
  };
  for (PetscInt f = 0; f < std::ssize(mesh.facets); ++f) {
    const Facet& facet = mesh.facets[f];
    set(mesh.first_facet + f, facet.fluid_sides > 0, facet.solid_sides > 0, size_.trace_vector, size_.trace_nodes);
  }
  const NodePlaces places(mesh);
  for (PetscInt cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const bool fluid = mesh.cells[cell].region == Region::fluid;
    set(cell, fluid, !fluid, size_.cell_vector, size_.low_nodes);
    for (int n = 0; n < size_.nodes && fluid && moving; ++n) nodes[places.point(cell, n)] = places.count(n);
  }
  combine_on_points(mesh, nodes, MPI_MAX);
  for (PetscInt point = 0; point < std::ssize(nodes); ++point) {
    check(PetscSectionSetFieldDof(section_, point, mesh_motion, nodes[point] * mesh.dim));
  }
}

void Layout::place(const Mesh& mesh, PetscInt point, Field field) {
  PetscInt count = 0;
  check(PetscSectionGetFieldDof(section_, point, field, &count));
  if (count == 0) return;
  check(PetscSectionSetFieldOffset(section_, point, field, local_count()));
  kinds_.insert(kinds_.end(), count, kind_at(mesh, point, field));
  for (PetscInt i = 0; i < count; ++i) starts_group_.push_back(field == mesh_motion ? i % mesh.dim == 0 : i == 0);
  for (PetscInt i = 0; i < count && field == displacement; ++i) {
    followers_.push_back({first(point, displacement) + i, first(point, velocity) + i});
  }
}

void Layout::place_lumped() {
  first_lumped_ = local_count();
  kinds_.insert(kinds_.end(), lumped_count_, Unknown::lumped);
  starts_group_.insert(starts_group_.end(), lumped_count_, true);
}

PetscInt Layout::first(PetscInt point, Field field) const {
  PetscInt count = 0;
  PetscInt offset = -1;
  check(PetscSectionGetFieldDof(section_, point, field, &count));
  if (count > 0) check(PetscSectionGetFieldOffset(section_, point, field, &offset));
  return offset;
}

std::vector<PetscInt> Layout::on_facet(PetscInt cell, int facet, Field field) const {
  std::vector<PetscInt> indices(field == pressure ? size_.trace_nodes : size_.trace_vector);
  std::iota(indices.begin(), indices.end(), first(mesh_.first_facet + mesh_.cells[cell].facets[facet], field));
  return indices;
}

void Layout::link_ghosts(const Mesh& mesh) {
  const int rank = rank_of(mesh.comm);
  const std::vector<int> owners = point_owners(mesh);
  std::vector<PetscSFNode> sources;
  const auto link_new = [&](int owner, PetscInt start) {
    while (state_count_ + std::ssize(sources) < local_count()) sources.push_back({owner, start++});
  };
  for (const Field field : {velocity, pressure, mesh_motion, displacement}) {
    PointNumbers starts(owners.size());
    for (PetscInt point = 0; point < std::ssize(owners); ++point) {
      starts[point] = owners[point] == rank ? first(point, field) : -1;
    }
    combine_on_points(mesh, starts, MPI_MAX);
    for (PetscInt point = 0; point < std::ssize(owners); ++point) {
      if (owners[point] == rank) continue;
      place(mesh, point, field);
      link_new(owners[point], starts[point]);
    }
  }
  PetscInt lumped_start = first_lumped_;
  const int last = size_of(mesh.comm) - 1;
  check(MPI_Bcast(&lumped_start, 1, MPIU_INT, last, mesh.comm));
  if (rank != last) place_lumped();
  link_new(last, lumped_start);
  check(PetscSFCreate(mesh.comm, ghosts_.out()));
  check(PetscSFSetGraph(ghosts_, state_count_, static_cast<PetscInt>(sources.size()), nullptr, PETSC_COPY_VALUES,
                        sources.data(), PETSC_COPY_VALUES));
}

void Layout::number_traces(MPI_Comm comm) {
  global_.assign(local_count(), -1);
  const auto start = static_cast<PetscInt>(count_before(comm, trace_count_));
  for (PetscInt i = 0; i < trace_count_; ++i) global_[i] = start + i;
  check(PetscSFBcastBegin(ghosts_, MPIU_INT, global_.data(), global_.data() + state_count_, MPI_REPLACE));
  check(PetscSFBcastEnd(ghosts_, MPIU_INT, global_.data(), global_.data() + state_count_, MPI_REPLACE));
}

void Layout::list_closures(const Mesh& mesh, bool moving) {
  const NodePlaces places(mesh);
  const auto add = [this](PetscInt start, int count) {
    for (int i = 0; i < count; ++i) closures_.push_back(start < 0 ? nowhere() : start + i);
  };
  closure_starts_.push_back(0);
  for (PetscInt cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const auto add_traces = [&](Field field, int count) {
      for (int f = 0; f < size_.facets; ++f) add(first(mesh.first_facet + mesh.cells[cell].facets[f], field), count);
    };
    if (mesh.cells[cell].region == Region::fluid) {
      add(first(cell, pressure), size_.velocity_traces);
      add_traces(velocity, size_.trace_vector);
      add_traces(pressure, size_.trace_nodes);
      for (int n = 0; n < size_.nodes; ++n) {
        add(moving ? first(places.point(cell, n), mesh_motion) + places.offset(n) * mesh.dim : -1, mesh.dim);
      }
    } else {
      for (const Field field : {velocity, displacement}) {
        add(first(cell, field), size_.cell_vector);
        add_traces(field, size_.trace_vector);
      }
    }
    closure_starts_.push_back(closures_.size());
  }
}

void Layout::update_ghosts(std::span<double> local) const {
  check(PetscSFBcastBegin(ghosts_, MPI_DOUBLE, local.data(), local.data() + state_count_, MPI_REPLACE));
  check(PetscSFBcastEnd(ghosts_, MPI_DOUBLE, local.data(), local.data() + state_count_, MPI_REPLACE));
}

void Layout::reduce_ghosts(std::span<double> local, MPI_Op operation) const {
  check(PetscSFReduceBegin(ghosts_, MPI_DOUBLE, local.data() + state_count_, local.data(), operation));
  check(PetscSFReduceEnd(ghosts_, MPI_DOUBLE, local.data() + state_count_, local.data(), operation));
}

void Layout::settle(std::span<double> local) const {
  combine(local, MPI_MAX);
  std::ranges::replace(local, unset, 0.0);
  local[nowhere()] = 0;
}

void Layout::combine(std::span<double> local, MPI_Op operation) const {
  reduce_ghosts(local, operation);
  update_ghosts(local);
}

}  // namespace piola
