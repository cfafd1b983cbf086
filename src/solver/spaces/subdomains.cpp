#include "piola/solver/spaces/subdomains.hpp"

#include <algorithm>

#include "piola/mesh/point_tree.hpp"
#include "piola/petsc/check.hpp"

namespace piola {

std::vector<Subdomain> cut_into_subdomains(const Space& space, Mat matrix, PetscInt size) {
  std::vector<PetscInt> starts;
  std::vector<Point> positions;
  for (PetscInt row = 0; row < space.size(); ++row) {
    if (row > 0 && space[row].point == space[row - 1].point) continue;
    starts.push_back(row);
    positions.push_back(space[row].position);
  }
  starts.push_back(space.size());
  const std::vector<std::size_t> order = PointTree(positions).order();

  // The tree halves, so a power of two keeps the pieces whole.
  std::size_t count = 1;
  while (3 * count * size < 2 * static_cast<std::size_t>(space.size()) && 2 * count <= order.size()) count *= 2;
  std::vector<Subdomain> pieces(count);
  std::vector<IS> grown(count);
  for (std::size_t piece = 0; piece < count; ++piece) {
    std::vector<PetscInt> rows;
    for (std::size_t i = piece * order.size() / count; i < (piece + 1) * order.size() / count; ++i) {
      for (PetscInt row = starts[order[i]]; row < starts[order[i] + 1]; ++row) rows.push_back(space.start() + row);
    }
    std::ranges::sort(rows);
    check(
        ISCreateGeneral(PETSC_COMM_SELF, std::ssize(rows), rows.data(), PETSC_COPY_VALUES, pieces[piece].inner.out()));
    check(ISDuplicate(pieces[piece].inner, &grown[piece]));
  }
  check(MatIncreaseOverlap(matrix, std::ssize(grown), grown.data(), 1));
  for (std::size_t piece = 0; piece < count; ++piece) *pieces[piece].outer.out() = grown[piece];
  return pieces;
}

}  // namespace piola
