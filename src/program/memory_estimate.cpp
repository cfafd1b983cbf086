// The factors here are fitted to measured peaks.

#include <cmath>

#include "piola/petsc/option_database.hpp"
#include "piola/physics/cell_sizes.hpp"
#include "piola/program/memory.hpp"
#include "piola/solver/linear/defaults.hpp"

namespace piola {
namespace {

constexpr double bytes_per_rank = 1e8;
constexpr double bytes_per_unknown = 400;

/// What one cell of a large mesh adds.
struct CellCost {
  double unknowns;
  double condensed_unknowns;
  double dense_entries;   ///< kept for the static condensation
  double matrix_entries;  ///< of the condensed system
};

/// The components of a continuous vector field. A mesh has k^2 / 2 nodes for each triangle, and about k^3 / 6 for each
/// tetrahedron.
double nodal_unknowns(const CellSizes& size) { return std::pow(size.order, size.dim) * (size.dim == 2 ? 1 : 0.5); }

/// The velocity traces that a cell sees, and its share of those of the mesh.
std::array<double, 2> velocity_traces(const CellSizes& size, Traces traces) {
  const double on_facets = size.facets * size.trace_vector;
  if (traces == Traces::facet) return {on_facets, on_facets / 2};
  const double inner = size.order > size.dim ? size.dim * polynomial_count(size.dim, size.order - size.facets) : 0;
  return {size.cell_vector - inner, nodal_unknowns(size) - inner};
}

/// Neighbours share the block of their facet, and with continuous traces those of their edges and vertices too.
double matrix_entries(const CellSizes& size, Traces traces, double rows, double columns) {
  return rows * columns * (traces == Traces::facet ? 1 - 0.5 / size.facets : 0.65);
}

CellCost fluid_cost(const CellSizes& size, Traces kind, bool moving) {
  const auto [velocities, own_velocities] = velocity_traces(size, kind);
  const double pressures = size.facets * size.trace_nodes;
  const double own = size.velocity_traces;
  const double traces = velocities + pressures;
  const double shape = moving ? size.cell_vector : 0;
  const double condensed = own_velocities + pressures / 2 + (moving ? nodal_unknowns(size) : 0);
  return {own + condensed, condensed, own * (own + 2 * traces + shape),
          matrix_entries(size, kind, traces, traces + shape)};
}

CellCost solid_cost(const CellSizes& size, Traces kind) {
  const auto [traces, condensed] = velocity_traces(size, kind);
  const double own = size.cell_vector;
  return {2 * (own + condensed), condensed, own * (own + traces), matrix_entries(size, kind, traces, traces)};
}

/// The memory of the matrix and its solver, over that of the matrix.
double solver_factor(const Case& setup, const MeshSize& mesh, double condensed_unknowns) {
  const double cells = mesh.fluid_cells + mesh.solid_cells;
  if (solves_directly(setup, mesh.dim, mesh.fluid_cells > 0, condensed_unknowns))
    return 2.3 + (mesh.dim == 2 ? 0.3 * std::log2(cells + 2) : 0.5 * std::cbrt(cells));
  // Multigrid adds an incomplete factor to the matrix, and a field split also direct solves.
  return find_option("pc_type") == "mg" || find_option("pc_type") == "blockilu" ? 1.7 : 3;
}

}  // namespace

double memory_estimate(const Case& setup, const MeshSize& mesh, int ranks) {
  const CellSizes size(mesh.dim, mesh.order);
  const CellCost fluid = fluid_cost(size, setup.traces, mesh.solid_cells > 0);
  const CellCost solid = solid_cost(size, setup.traces);
  const auto total = [&](double CellCost::*part) {
    return mesh.fluid_cells * fluid.*part + mesh.solid_cells * solid.*part;
  };
  const double factor = solver_factor(setup, mesh, total(&CellCost::condensed_unknowns));
  return bytes_per_rank * ranks + bytes_per_unknown * total(&CellCost::unknowns) + 8 * total(&CellCost::dense_entries) +
         12 * factor * total(&CellCost::matrix_entries);
}

}  // namespace piola
