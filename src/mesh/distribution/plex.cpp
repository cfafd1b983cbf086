#include "piola/mesh/distribution/plex.hpp"

#include <petscdmplex.h>
#include <petscsf.h>

#include <cassert>

#include "piola/mesh/cell_map.hpp"
#include "piola/mesh/simplex.hpp"
#include "piola/petsc/check.hpp"

namespace piola {
namespace {

PetscInt cell_count(const Mesh& mesh) { return static_cast<PetscInt>(mesh.cells.size()); }

const PetscInt* cone_of(DM dm, PetscInt point) {
  const PetscInt* cone = nullptr;
  check(DMPlexGetCone(dm, point, &cone));
  return cone;
}

/// Whether DMPlex needs a cell's first two vertices swapped. Its positive tetrahedron is left-handed.
bool is_mirrored(const Mesh& mesh, const CellMap& map, PetscInt cell) {
  return (map.centre_determinant(mesh.cell_nodes(cell)) > 0) == (mesh.dim == 3);
}

/// The uninterpolated DMPlex. Replaces the cells' global vertex numbers by its points.
Owned<DM> connect_cells(Mesh& mesh, const CellMap& map, PetscInt vertex_count) {
  const int corners = mesh.dim + 1;
  std::vector<PetscInt> list;
  list.reserve(mesh.cells.size() * corners);
  for (PetscInt cell = 0; cell < cell_count(mesh); ++cell) {
    Corners vertices = mesh.cells[cell].vertices;
    assert(vertices == ascending(mesh.dim, vertices));
    assert(cell == 0 || mesh.cells[cell - 1].id < mesh.cells[cell].id);
    if (is_mirrored(mesh, map, cell)) std::swap(vertices[0], vertices[1]);
    list.insert(list.end(), vertices.begin(), vertices.begin() + corners);
  }
  Owned<DM> dm;
  check(DMPlexCreate(mesh.comm, dm.out()));
  check(DMSetDimension(dm, mesh.dim));
  check(DMPlexBuildFromCellListParallel(dm, cell_count(mesh), PETSC_DECIDE, vertex_count, corners, list.data(), nullptr,
                                        nullptr));
  for (PetscInt cell = 0; cell < cell_count(mesh); ++cell) {
    Corners& vertices = mesh.cells[cell].vertices;
    vertices = {};
    std::copy_n(cone_of(dm, cell), corners, vertices.begin());
    if (is_mirrored(mesh, map, cell)) std::swap(vertices[0], vertices[1]);
  }
  return dm;
}

/// PETSc leaves the point SF unset, or sized for vertices alone, when one rank has all cells.
void complete_point_sf(DM dm) {
  PetscBool is_distributed = PETSC_FALSE;
  check(DMPlexIsDistributed(dm, &is_distributed));
  if (is_distributed == PETSC_TRUE) return;
  PetscSF sf = nullptr;
  PetscInt points = 0;
  check(DMGetPointSF(dm, &sf));
  check(DMPlexGetChart(dm, nullptr, &points));
  check(PetscSFSetGraph(sf, points, 0, nullptr, PETSC_COPY_VALUES, nullptr, PETSC_COPY_VALUES));
}

void set_coordinates(const Mesh& mesh, const CellMap& map) {
  PetscInt first = 0;
  PetscInt end = 0;
  check(DMPlexGetDepthStratum(mesh.dm, 0, &first, &end));
  std::vector<PetscReal> coordinates(static_cast<std::size_t>(end - first) * mesh.dim);
  for (PetscInt cell = 0; cell < cell_count(mesh); ++cell) {
    for (int v = 0; v <= mesh.dim; ++v) {
      const Point position = map.vertex(mesh.cell_nodes(cell), v);
      std::copy_n(position.begin(), mesh.dim, &coordinates[(mesh.cells[cell].vertices[v] - first) * mesh.dim]);
    }
  }
  check(DMPlexBuildCoordinatesFromCellList(mesh.dm, mesh.dim, coordinates.data()));
}

/// Fills Cell::facets and Cell::edges from the cones of the DMPlex.
void link_cell(Mesh& mesh, PetscInt point) {
  Cell& cell = mesh.cells[point];
  const auto ends_of = [&](PetscInt edge) {
    const PetscInt* ends = cone_of(mesh.dm, edge);
    const auto local = [&](PetscInt vertex) {
      return static_cast<int>(std::find(cell.vertices.begin(), cell.vertices.end(), vertex) - cell.vertices.begin());
    };
    return std::pair<int, int>(std::minmax(local(ends[0]), local(ends[1])));
  };
  for (const PetscInt facet : std::span(cone_of(mesh.dm, point), mesh.dim + 1)) {
    int opposite = 0;
    if (mesh.dim == 2) {
      const auto [a, b] = ends_of(facet);
      opposite = 3 - a - b;
    } else {
      int twice_the_sum = 0;
      for (const PetscInt edge : std::span(cone_of(mesh.dm, facet), 3)) {
        const auto [a, b] = ends_of(edge);
        cell.edges[edge_between(a, b)] = edge;
        twice_the_sum += a + b;
      }
      opposite = 6 - twice_the_sum / 2;
    }
    cell.facets[opposite] = facet - mesh.first_facet;
  }
}

DMLabel create_label(DM dm, const char* name) {
  DMLabel label = nullptr;
  check(DMCreateLabel(dm, name));
  check(DMGetLabel(dm, name, &label));
  return label;
}

void add_labels(const Mesh& mesh) {
  const auto mark_groups = [&mesh](DMLabel label, PetscInt point, int group_set) {
    for (const int group : mesh.group_sets[group_set]) {
      if (mesh.groups[group].number > 0) check(DMLabelSetValue(label, point, mesh.groups[group].number));
    }
  };
  DMLabel cell_sets = create_label(mesh.dm, "Cell Sets");
  DMLabel face_sets = create_label(mesh.dm, "Face Sets");
  DMLabel fluid = create_label(mesh.dm, "fluid");
  DMLabel solid = create_label(mesh.dm, "solid");
  DMLabel interface = create_label(mesh.dm, "interface");
  for (PetscInt point = 0; point < cell_count(mesh); ++point) {
    check(DMLabelSetValue(mesh.cells[point].region == Region::fluid ? fluid : solid, point, 1));
    mark_groups(cell_sets, point, mesh.cells[point].group_set);
  }
  PetscInt point = mesh.first_facet;
  for (const Facet& facet : mesh.facets) {
    if (facet.is_interface()) check(DMLabelSetValue(interface, point, 1));
    mark_groups(face_sets, point++, facet.group_set);
  }
}

}  // namespace

void build_plex(Mesh& mesh, PetscInt vertex_count, const std::vector<std::array<Facet, 4>>& cell_facets) {
  const CellMap map(mesh.dim, mesh.order);
  check(DMPlexInterpolate(connect_cells(mesh, map, vertex_count), mesh.dm.out()));
  check(PetscObjectSetName(mesh.dm.object(), "mesh"));
  check(DMPlexDistributeSetDefault(mesh.dm, PETSC_FALSE));
  complete_point_sf(mesh.dm);

  PetscInt end = 0;
  if (!mesh.cells.empty()) check(DMPlexGetHeightStratum(mesh.dm, 1, &mesh.first_facet, &end));
  mesh.facets.resize(end - mesh.first_facet);
  for (PetscInt cell = 0; cell < cell_count(mesh); ++cell) {
    link_cell(mesh, cell);
    for (int f = 0; f <= mesh.dim; ++f) mesh.facets[mesh.cells[cell].facets[f]] = cell_facets[cell][f];
  }
}

void describe_plex(const Mesh& mesh) {
  set_coordinates(mesh, CellMap(mesh.dim, mesh.order));
  add_labels(mesh);
}

void view_plex_from_options(const Mesh& mesh) {
  PetscBool is_asked_for = PETSC_FALSE;
  check(PetscOptionsHasName(nullptr, nullptr, "-dm_view", &is_asked_for));
  if (is_asked_for == PETSC_FALSE) return;
  describe_plex(mesh);
  check(DMViewFromOptions(mesh.dm, nullptr, "-dm_view"));
}

}  // namespace piola
