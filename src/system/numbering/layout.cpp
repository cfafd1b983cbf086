#include "piola/system/numbering/layout.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

#include "piola/input/case.hpp"
#include "piola/mesh/coarse/limits.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/system/numbering/field_section.hpp"

namespace piola {
namespace {

enum CondensedField : int { pressures, fluid_velocities, solid_velocities, mesh_nodes, lumps };
enum EliminatedField : int { cell_pressures, cell_velocities, displacements };

/// Collective. The owner of each lumped unknown. They are spread over the ranks that have cells, so that no rank gets
/// all dense rows.
std::vector<int> deal_lumped(const Mesh& mesh, int count) {
  if (count == 0) return {};
  const std::vector<double> own(mesh.cells.empty() ? 0 : 1, rank_of(mesh.comm));
  const std::vector<double> ranks = gather_everywhere(mesh.comm, own);
  std::vector<int> owners(count);
  for (int i = 0; i < count; ++i) owners[i] = static_cast<int>(ranks[((i + 1) * ranks.size() - 1) / count]);
  return owners;
}

}  // namespace

Layout::Layout(const Mesh& mesh, Traces traces, bool moving, int lumped_count)
    : mesh_(mesh), size_(mesh.dim, mesh.order), continuous_(traces == Traces::continuous), places_(mesh) {
  const Basis basis(mesh.dim, mesh.order);
  for (int f = 0; f < size_.facets; ++f) facet_nodes_.push_back(basis.facet_nodes(f));
  const std::vector<int> lumped_owners = deal_lumped(mesh, lumped_count);
  create_sections(moving, lumped_owners);
  link_ghosts(lumped_owners);
  describe_unknowns();
  first_image_ = zero_slot();
  if (mesh.rotation) add_images();
  list_closures(moving);
}

Layout::~Layout() = default;

DM Layout::dm() const { return condensed_->dm(); }

void Layout::create_sections(bool moving, const std::vector<int>& lumped_owners) {
  const PointNumbers none = numbers_on_points(mesh_);
  const int dim = size_.dim;
  std::vector<FieldSection::Field> kept{{"pressure", 1, none},
                                        {"fluid_velocity", dim, none},
                                        {"solid_velocity", dim, none},
                                        {"mesh", dim, none},
                                        {"lumped", 1, none}};
  std::vector<FieldSection::Field> eliminated{
      {"cell_pressure", 1, none}, {"cell_velocity", dim, none}, {"displacement", dim, none}};

  for (PetscInt cell = 0; cell < std::ssize(mesh_.cells); ++cell) {
    const bool fluid = mesh_.cells[cell].region == Region::fluid;
    eliminated[cell_velocities].nodes[cell] = size_.nodes;
    eliminated[fluid ? cell_pressures : displacements].nodes[cell] = fluid ? size_.low_nodes : size_.nodes;
    for (int n = 0; n < size_.nodes && fluid && moving; ++n) {
      kept[mesh_nodes].nodes[places_.point(cell, n)] = places_.count(n);
    }
    for (int f = 0; f < size_.facets; ++f) {
      const Facet& facet = mesh_.facets[mesh_.cells[cell].facets[f]];
      const PetscInt point = mesh_.first_facet + mesh_.cells[cell].facets[f];
      if (facet.fluid_sides > 0) kept[pressures].nodes[point] = size_.trace_nodes;
      PointNumbers& velocities = kept[facet.solid_sides > 0 ? solid_velocities : fluid_velocities].nodes;
      if (!continuous_) velocities[point] = size_.trace_nodes;
      for (const int n : facet_nodes_[f]) {
        if (continuous_) velocities[places_.point(cell, n)] = places_.count(n);
      }
    }
  }
  for (const int field : {fluid_velocities, solid_velocities, mesh_nodes}) {
    combine_on_points(mesh_, kept[field].nodes, MPI_MAX);
  }
  for (std::size_t point = 0; point < none.size(); ++point) {
    if (kept[solid_velocities].nodes[point] == 0) continue;
    kept[fluid_velocities].nodes[point] = 0;
    eliminated[displacements].nodes[point] = kept[solid_velocities].nodes[point];
  }

  // A section can hold unknowns only on points, so a rank's last cell holds its lumped unknowns. The condensed system
  // has the facets first, in the order that suits ILU, then vertices and edges, and the cells last.
  const auto cells = static_cast<PetscInt>(mesh_.cells.size());
  if (cells > 0) kept[lumps].nodes[cells - 1] = std::ranges::count(lumped_owners, rank_of(mesh_.comm));
  std::vector<PetscInt> order = owned_points(mesh_);
  eliminated_ = std::make_unique<FieldSection>(mesh_, "eliminated", eliminated, order);
  std::rotate(order.begin(), order.begin() + cells, order.end());
  std::stable_partition(order.begin(), order.end(), [this](PetscInt point) {
    return mesh_.first_facet <= point && point < mesh_.first_facet + std::ssize(mesh_.facets);
  });
  condensed_ = std::make_unique<FieldSection>(mesh_, "condensed", kept, order);
  trace_count_ = condensed_->owned_count();
  state_count_ = trace_count_ + eliminated_->owned_count();
  check_index_range(mesh_.name, static_cast<double>(global_count(mesh_.comm, state_count_)));
}

void Layout::link_ghosts(const std::vector<int>& lumped_owners) {
  std::vector<PetscSFNode> sources = condensed_->ghost_sources(0);
  for (const PetscSFNode& source : eliminated_->ghost_sources(trace_count_)) sources.push_back(source);

  const int rank = rank_of(mesh_.comm);
  std::vector<double> at_owner(lumped_owners.size());
  PetscInt next = mesh_.cells.empty() ? -1 : start(*condensed_, std::ssize(mesh_.cells) - 1, lumps);
  for (std::size_t i = 0; i < at_owner.size(); ++i) at_owner[i] = lumped_owners[i] == rank ? next++ : 0;
  reduce_in_place(mesh_.comm, at_owner, MPI_SUM);
  for (std::size_t i = 0; i < at_owner.size(); ++i) {
    const auto index = static_cast<PetscInt>(at_owner[i]);
    lumped_.push_back(lumped_owners[i] == rank ? index : state_count_ + std::ssize(sources));
    if (lumped_owners[i] != rank) sources.push_back({lumped_owners[i], index});
  }
  check(PetscSFCreate(mesh_.comm, ghosts_.out()));
  check(PetscSFSetGraph(ghosts_, state_count_, std::ssize(sources), nullptr, PETSC_COPY_VALUES, sources.data(),
                        PETSC_COPY_VALUES));

  global_.assign(state_count_ + sources.size() + 1, -1);
  std::iota(global_.begin(), global_.begin() + trace_count_, condensed_->global_start());
  check(PetscSFBcastBegin(ghosts_, MPIU_INT, global_.data(), global_.data() + state_count_, MPI_REPLACE));
  check(PetscSFBcastEnd(ghosts_, MPIU_INT, global_.data(), global_.data() + state_count_, MPI_REPLACE));
}

void Layout::describe_unknowns() {
  kinds_.assign(global_.size(), Unknown::none);
  starts_group_.assign(global_.size(), false);
  const auto describe = [this](const FieldSection& section, PetscInt point, int field, Unknown kind, bool by_node) {
    const PetscInt count = section.count(point, field);
    const PetscInt first = start(section, point, field);
    for (PetscInt i = 0; i < count; ++i) {
      kinds_[first + i] = kind;
      starts_group_[first + i] = by_node ? i % size_.dim == 0 : i == 0;
    }
    return count;
  };
  const auto points = static_cast<PetscInt>(numbers_on_points(mesh_).size());
  for (PetscInt point = 0; point < points; ++point) {
    const bool in_fluid_cell = point < std::ssize(mesh_.cells) && mesh_.cells[point].region == Region::fluid;
    describe(*condensed_, point, pressures, Unknown::pressure_trace, false);
    describe(*condensed_, point, fluid_velocities, Unknown::fluid_trace, continuous_);
    describe(*condensed_, point, solid_velocities, Unknown::solid_trace, continuous_);
    describe(*condensed_, point, mesh_nodes, Unknown::mesh, true);
    describe(*eliminated_, point, cell_pressures, Unknown::pressure_cell, false);
    describe(*eliminated_, point, cell_velocities, in_fluid_cell ? Unknown::fluid_cell : Unknown::solid_cell, false);
    const PetscInt count = describe(*eliminated_, point, displacements, Unknown::displacement, false);
    for (PetscInt i = 0; i < count; ++i) {
      displacement_pairs_.push_back({first(point, displacement) + i, first(point, velocity) + i});
    }
    assert(count == 0 || (first(point, displacement) < state_count_) == (first(point, velocity) < state_count_));
    assert((continuous_ || condensed_->count(point, pressures) == 0 ||
            first(point, velocity) == first(point, pressure) + size_.trace_nodes) &&
           "a facet's unknowns are adjacent");
  }
  for (const PetscInt i : lumped_) {
    kinds_[i] = Unknown::lumped;
    starts_group_[i] = true;
  }
}

void Layout::add_images() {
  rotation_ = mesh_.rotation->matrix();
  for (PetscInt cell = 0; cell < std::ssize(mesh_.cells); ++cell) {
    const SeamPoints& seam = mesh_.cells[cell].seam;
    for (CornerSet corners = 1; corners < all_corners(size_.dim); ++corners) {
      if (!seam.is_image(corners) && !seam.is_on_axis(corners)) continue;
      const PetscInt point = mesh_.point_of(cell, corners);
      const auto add = [&](const FieldSection& section, int field) {
        const PetscInt begin = start(section, point, field);
        const PetscInt count = section.count(point, field);
        if (seam.is_on_axis(corners)) {
          for (PetscInt i = 0; i < count; i += size_.dim) axis_nodes_.push_back(begin + i);
        } else if (count > 0 && images_.try_emplace(begin, first_image_ + std::ssize(originals_)).second) {
          for (PetscInt i = 0; i < count; ++i) originals_.push_back(begin + i);
        }
      };
      for (const int field : {fluid_velocities, solid_velocities, mesh_nodes}) add(*condensed_, field);
      if (seam.is_image(corners)) add(*eliminated_, displacements);
    }
  }
  std::ranges::sort(axis_nodes_);
  axis_nodes_.erase(std::unique(axis_nodes_.begin(), axis_nodes_.end()), axis_nodes_.end());

  const std::size_t total = kinds_.size() + originals_.size();
  global_.resize(total, -1);
  kinds_.resize(total, Unknown::none);
  starts_group_.resize(total, false);
  for (PetscInt i = first_image_; i < zero_slot(); ++i) {
    kinds_[i] = kinds_[original(i)];
    starts_group_[i] = starts_group_[original(i)];
  }
}

PetscInt Layout::start(const FieldSection& section, PetscInt point, int field) const {
  if (section.count(point, field) == 0) return -1;
  const bool kept = &section == condensed_.get();
  const PetscInt offset = section.offset(point, field);
  if (offset < section.owned_count()) return (kept ? 0 : trace_count_) + offset;
  return state_count_ + (kept ? 0 : condensed_->ghost_count()) + offset - section.owned_count();
}

PetscInt Layout::first(PetscInt point, Field field) const {
  if (field == mesh_motion) return start(*condensed_, point, mesh_nodes);
  if (field == displacement) return start(*eliminated_, point, displacements);
  if (point < std::ssize(mesh_.cells)) {
    return start(*eliminated_, point, field == pressure ? cell_pressures : cell_velocities);
  }
  if (field == pressure) return start(*condensed_, point, pressures);
  // A point has at most one of the two.
  return std::max(start(*condensed_, point, fluid_velocities), start(*condensed_, point, solid_velocities));
}

PetscInt Layout::first_seen(PetscInt cell, CornerSet corners, Field field) const {
  const PetscInt index = first(mesh_.point_of(cell, corners), field);
  return field != pressure && mesh_.cells[cell].seam.is_image(corners) ? images_.at(index) : index;
}

void Layout::append_facet(PetscInt cell, int facet, Field field, std::vector<PetscInt>& indices) const {
  const int components = field == pressure ? 1 : size_.dim;
  const bool shared = continuous_ && field != pressure;
  const PetscInt own = shared ? 0 : first_seen(cell, corners_of_facet(size_.dim, facet), field);
  for (int n = 0; n < size_.trace_nodes; ++n) {
    const int node = facet_nodes_[facet][n];
    const PetscInt on_point = shared ? first_seen(cell, places_.corners(node), field) : own;
    assert(on_point >= 0 && "the facet has this field");
    for (int i = 0; i < components; ++i)
      indices.push_back(on_point + (shared ? places_.offset(node) : n) * components + i);
  }
}

std::vector<PetscInt> Layout::on_facet(PetscInt cell, int facet, Field field) const {
  std::vector<PetscInt> indices;
  append_facet(cell, facet, field, indices);
  return indices;
}

void Layout::list_closures(bool moving) {
  const auto add = [this](PetscInt start, int count) {
    for (int i = 0; i < count; ++i) closures_.push_back(start < 0 ? zero_slot() : start + i);
  };
  closure_starts_.push_back(0);
  for (PetscInt cell = 0; cell < std::ssize(mesh_.cells); ++cell) {
    const auto add_traces = [&](Field field) {
      for (int f = 0; f < size_.facets; ++f) append_facet(cell, f, field, closures_);
    };
    if (mesh_.cells[cell].region == Region::fluid) {
      assert(first(cell, velocity) == first(cell, pressure) + size_.velocity && "a cell's own unknowns are adjacent");
      add(first(cell, pressure), size_.velocity_traces);
      add_traces(velocity);
      add_traces(pressure);
      for (int n = 0; n < size_.nodes; ++n) {
        add(moving ? first_seen(cell, places_.corners(n), mesh_motion) + places_.offset(n) * size_.dim : -1, size_.dim);
      }
    } else {
      for (const Field field : {velocity, displacement}) {
        add(first(cell, field), size_.cell_vector);
        add_traces(field);
      }
    }
    closure_starts_.push_back(closures_.size());
  }
  closures_.shrink_to_fit();
}

void Layout::owners_to_ghosts(std::span<double> local) const {
  check(PetscSFBcastBegin(ghosts_, MPI_DOUBLE, local.data(), local.data() + state_count_, MPI_REPLACE));
  check(PetscSFBcastEnd(ghosts_, MPI_DOUBLE, local.data(), local.data() + state_count_, MPI_REPLACE));
}

void Layout::ghosts_to_owners(std::span<double> local, MPI_Op operation) const {
  check(PetscSFReduceBegin(ghosts_, MPI_DOUBLE, local.data() + state_count_, local.data(), operation));
  check(PetscSFReduceEnd(ghosts_, MPI_DOUBLE, local.data() + state_count_, local.data(), operation));
}

void Layout::update_ghosts(std::span<double> local) const {
  owners_to_ghosts(local);
  for (PetscInt i = first_image_; i < zero_slot(); ++i) local[i] = local[original(i)];
}

void Layout::reduce_ghosts(std::span<double> local, MPI_Op operation) const {
  for (PetscInt i = first_image_; i < zero_slot(); ++i) {
    check(MPI_Reduce_local(&local[i], &local[original(i)], 1, MPI_DOUBLE, operation));
  }
  ghosts_to_owners(local, operation);
}

void Layout::combine(std::span<double> local, MPI_Op operation) const {
  reduce_ghosts(local, operation);
  update_ghosts(local);
}

void Layout::update_images(std::span<double> local) const {
  const int dim = size_.dim;
  for (PetscInt i = first_image_; i < zero_slot(); i += dim) {
    store_point(rotation_ * load_point(&local[original(i)], dim), &local[i], dim);
  }
}

void Layout::update_vector_ghosts(std::span<double> local) const {
  owners_to_ghosts(local);
  update_images(local);
}

void Layout::sum_vector_ghosts(std::span<double> local) const {
  const int dim = size_.dim;
  for (PetscInt i = first_image_; i < zero_slot(); i += dim) {
    double* sum = &local[original(i)];
    store_point(load_point(sum, dim) + transpose(rotation_) * load_point(&local[i], dim), sum, dim);
  }
  ghosts_to_owners(local, MPI_SUM);
}

void Layout::combine_vectors(std::span<double> local) const {
  sum_vector_ghosts(local);
  update_vector_ghosts(local);
}

void Layout::settle(std::span<double> local) const {
  const int dim = size_.dim;
  for (PetscInt i = first_image_; i < zero_slot(); i += dim) {
    if (local[i] == unset || local[original(i)] != unset) continue;
    store_point(transpose(rotation_) * load_point(&local[i], dim), &local[original(i)], dim);
  }
  ghosts_to_owners(local, MPI_MAX);
  std::ranges::replace(local, unset, 0.0);
  update_vector_ghosts(local);
  local[zero_slot()] = 0;
}

}  // namespace piola
