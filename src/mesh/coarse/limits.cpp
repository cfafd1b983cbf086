#include "piola/mesh/coarse/limits.hpp"

#include <fmt/core.h>
#include <petscsystypes.h>
#include <unistd.h>

#include <limits>

#include "piola/element/basis.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {

void check_index_range(const std::string& what, double count) {
  if (count < static_cast<double>(std::numeric_limits<PetscInt>::max())) return;
  throw input_error(fmt::format(
      "{} needs indices up to {:.2g}, past what PETSc's {}-bit integers hold. Use a coarser mesh{}.", what, count,
      8 * sizeof(PetscInt), sizeof(PetscInt) == 4 ? ", or a PETSc configured with --with-64-bit-indices" : ""));
}

void check_mesh_size(const std::string& what, int dim, int order, double cells, int ranks) {
  // Per cell of a large mesh: DMPlex points, entries of their cones, and a lower bound on the bytes beside the nodes.
  const double points = dim == 2 ? 3 : 4.5;
  const double cone_entries = dim == 2 ? 6 : 12.5;
  const double topology_bytes = dim == 2 ? 250 : 400;
  check_index_range(what, cells * points);
  check_index_range(what, cells / ranks * cone_entries);

  const double needed = cells / ranks * (topology_bytes + 8.0 * dim * polynomial_count(dim, order));
  const double memory = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (memory > 0 && needed > memory) {
    throw input_error(
        fmt::format("{} has about {:.2g} cells, which take over {:.0f} GB a rank, and this machine has {:.0f} GB. Use "
                    "a coarser mesh, or reach this size by -mesh_refine on more nodes.",
                    what, cells, needed / 1e9, memory / 1e9));
  }
}

}  // namespace piola
