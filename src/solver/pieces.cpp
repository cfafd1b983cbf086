#include "piola/solver/pieces.hpp"

#include <metis.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace piola {
namespace {

/// The piece of each listed cell. Cells that share a facet are neighbours.
std::vector<idx_t> partition(const Mesh& mesh, const std::vector<PetscInt>& cells, idx_t piece_count) {
  auto count = static_cast<idx_t>(cells.size());
  std::vector<idx_t> pieces(count);
  if (piece_count < 2) return pieces;
  std::vector<std::vector<idx_t>> neighbours(count);
  std::vector<idx_t> first_at_facet(mesh.facets.size(), -1);
  for (idx_t c = 0; c < count; ++c) {
    for (int f = 0; f <= mesh.dim; ++f) {
      const idx_t other = std::exchange(first_at_facet[mesh.cells[cells[c]].facets[f]], c);
      if (other < 0) continue;
      neighbours[c].push_back(other);
      neighbours[other].push_back(c);
    }
  }
  std::vector<idx_t> starts{0};
  std::vector<idx_t> links;
  for (const std::vector<idx_t>& around : neighbours) {
    links.insert(links.end(), around.begin(), around.end());
    starts.push_back(static_cast<idx_t>(links.size()));
  }
  idx_t constraints = 1;
  idx_t cut = 0;
  if (METIS_PartGraphRecursive(&count, &constraints, starts.data(), links.data(), nullptr, nullptr, nullptr,
                               &piece_count, nullptr, nullptr, nullptr, &cut, pieces.data()) != METIS_OK) {
    throw std::bad_alloc();
  }
  return pieces;
}

}  // namespace

std::vector<std::vector<PetscInt>> cut_into_pieces(const Space& space, PetscInt cells) {
  const Model& model = space.equations().model();
  const std::vector<PetscInt> rows = space.rows_in_layout();
  const auto rows_of = [&](PetscInt cell, std::vector<PetscInt>& found) {
    for (const PetscInt i : model.layout.closure(cell)) {
      if (rows[i] >= 0) found.push_back(rows[i]);
    }
  };

  std::vector<PetscInt> members;
  for (PetscInt cell = 0; cell < std::ssize(model.mesh.cells); ++cell) {
    std::vector<PetscInt> found;
    rows_of(cell, found);
    if (!found.empty()) members.push_back(cell);
  }
  const auto count = static_cast<idx_t>(std::max(1.0, std::round(static_cast<double>(members.size()) / cells)));
  const std::vector<idx_t> piece_of = partition(model.mesh, members, count);
  std::vector<std::vector<PetscInt>> pieces(count);
  for (std::size_t m = 0; m < members.size(); ++m) rows_of(members[m], pieces[piece_of[m]]);
  for (std::vector<PetscInt>& piece : pieces) {
    std::ranges::sort(piece);
    piece.erase(std::unique(piece.begin(), piece.end()), piece.end());
    piece.shrink_to_fit();
  }
  return pieces;
}

}  // namespace piola
