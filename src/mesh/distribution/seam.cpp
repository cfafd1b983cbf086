#include "piola/mesh/distribution/seam.hpp"

#include <petscdmplex.h>
#include <petscsf.h>

#include <algorithm>
#include <bit>
#include <numbers>

#include "piola/mesh/cell_map.hpp"
#include "piola/petsc/check.hpp"

namespace piola {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

/// Collective. Gives all ranks that hold a DMPlex point the least, or the greatest, of their values for it.
void reduce_over_ranks(const Mesh& mesh, std::vector<double>& values, MPI_Op operation) {
  PetscSF shared = nullptr;
  check(DMGetPointSF(mesh.dm, &shared));
  std::vector<double> roots = values;
  check(PetscSFReduceBegin(shared, MPI_DOUBLE, values.data(), roots.data(), operation));
  check(PetscSFReduceEnd(shared, MPI_DOUBLE, values.data(), roots.data(), operation));
  values = roots;
  check(PetscSFBcastBegin(shared, MPI_DOUBLE, roots.data(), values.data(), MPI_REPLACE));
  check(PetscSFBcastEnd(shared, MPI_DOUBLE, roots.data(), values.data(), MPI_REPLACE));
}

/// Calls visit(cell, corners, azimuth) for each vertex, edge and facet of each cell. The azimuth is that of the mean of
/// its vertices, from the bisector; there is none on the axis.
template <class Visit>
void for_each_azimuth(Mesh& mesh, const Visit& visit) {
  const PeriodicRotation& rotation = *mesh.rotation;
  const CellMap map(mesh.dim, mesh.order);
  for (PetscInt cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const CellNodes nodes = mesh.cell_nodes(cell);
    const double tolerance = 1e-6 * map.diameter(nodes) + 8 * mesh.coordinate_error;
    for (CornerSet corners = 1; corners < all_corners(mesh.dim); ++corners) {
      Point sum{};
      for (int v = 0; v <= mesh.dim; ++v) {
        if ((corners >> v & 1U) != 0) sum = sum + map.vertex(nodes, v);
      }
      const Point r = rotation.radial((1.0 / std::popcount(corners)) * sum);
      const double azimuth = std::atan2(dot(cross(rotation.bisector, r), rotation.axis), dot(rotation.bisector, r));
      visit(cell, corners, norm(r) > tolerance ? std::optional(azimuth) : std::nullopt);
    }
  }
}

}  // namespace

void mark_rotated_seam(Mesh& mesh) {
  PetscInt points = 0;
  check(DMPlexGetChart(mesh.dm, nullptr, &points));
  std::vector<double> least(points, full_turn);
  std::vector<double> greatest(points, -full_turn);
  for_each_azimuth(mesh, [&](PetscInt cell, CornerSet corners, std::optional<double> azimuth) {
    const PetscInt point = mesh.point_of(cell, corners);
    least[point] = std::min(least[point], azimuth.value_or(0));
    greatest[point] = std::max(greatest[point], azimuth.value_or(0));
  });
  reduce_over_ranks(mesh, least, MPI_MIN);
  reduce_over_ranks(mesh, greatest, MPI_MAX);

  const double angle = mesh.rotation->angle;
  const auto differ = [angle](double a, double b) { return std::abs(std::remainder(a - b, full_turn)) > angle / 2; };
  for_each_azimuth(mesh, [&](PetscInt cell, CornerSet corners, std::optional<double> azimuth) {
    SeamPoints& seam = mesh.cells[cell].seam;
    const PetscInt point = mesh.point_of(cell, corners);
    const auto bit = static_cast<std::uint16_t>(1U << corners);
    if (!azimuth) seam.axis |= bit;
    if (!azimuth || !differ(least[point], greatest[point])) return;
    // The original has the lesser azimuth, unless the seam winds so far that azimuths jump from pi to -pi in between.
    const double gap = greatest[point] - least[point];
    const bool jumps = std::abs(full_turn - gap - angle) + 1e-3 < std::abs(gap - angle);
    (differ(*azimuth, jumps ? greatest[point] : least[point]) ? seam.images : seam.originals) |= bit;
  });
}

}  // namespace piola
