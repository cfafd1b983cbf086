#include "piola/solver/spaces/pieces.hpp"

#include <metis.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "piola/element/nodal.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

/// A facet's diameter over the cell's height above it, which is large across a boundary layer.
double thinness(const Model& model, PetscInt cell, int facet) {
  const Tensor G = cell_jacobian(model.tables.cell, 0, model.nodes(cell), model.size.dim);
  const double inverse_height = norm(transpose(inverse(G)) * model.tables.normals[facet]);
  return inverse_height / model.tables.inverse_diameter(model.nodes(cell), facet);
}

/// The piece of each listed cell. Cells that share a facet are neighbours, and thin ones are hard to part, since their
/// coupling is the strongest: a piece holds whole lines through a boundary layer.
std::vector<idx_t> partition(const Model& model, const std::vector<PetscInt>& cells, idx_t piece_count) {
  const Mesh& mesh = model.mesh;
  auto count = static_cast<idx_t>(cells.size());
  std::vector<idx_t> pieces(count);
  if (piece_count < 2) return pieces;
  struct Link {
    idx_t cell;
    double thinness;
  };
  std::vector<std::vector<Link>> neighbours(count);
  std::vector<Link> first_at_facet(mesh.facets.size(), {-1, 0});
  for (idx_t c = 0; c < count; ++c) {
    for (int f = 0; f <= mesh.dim; ++f) {
      const Link own{c, thinness(model, cells[c], f)};
      const Link other = std::exchange(first_at_facet[mesh.cells[cells[c]].facets[f]], own);
      if (other.cell < 0) continue;
      const double lesser = std::min(own.thinness, other.thinness);
      neighbours[c].push_back({other.cell, lesser});
      neighbours[other.cell].push_back({c, lesser});
    }
  }
  std::vector<idx_t> starts{0};
  std::vector<idx_t> links;
  std::vector<idx_t> weights;
  for (const std::vector<Link>& around : neighbours) {
    for (const Link& link : around) {
      links.push_back(link.cell);
      weights.push_back(static_cast<idx_t>(std::clamp(link.thinness * link.thinness, 1.0, 1000.0)));
    }
    starts.push_back(static_cast<idx_t>(links.size()));
  }
  idx_t constraints = 1;
  idx_t cut = 0;
  if (METIS_PartGraphRecursive(&count, &constraints, starts.data(), links.data(), nullptr, nullptr, weights.data(),
                               &piece_count, nullptr, nullptr, nullptr, &cut, pieces.data()) != METIS_OK) {
    throw std::bad_alloc();
  }
  return pieces;
}

/// On the fluid's boundary a velocity trace is little more than a multiplier for the pressure traces around it. In a
/// piece that lacks any of those it would be nearly singular, so it brings them along.
class BoundaryPressures {
 public:
  /// Collective. `rows` has the space's row for each unknown of a local array, or -1.
  BoundaryPressures(const Model& model, const std::vector<PetscInt>& rows)
      : layout_(model.layout), own_facets_(layout_.local_count()), open_facets_(own_facets_.size()) {
    for (const Side& side : model.sides) {
      if (side.region != Region::fluid) continue;
      const std::vector<PetscInt> pressures = layout_.on_facet(side.cell, side.facet, Layout::pressure);
      for (const PetscInt i : side.velocity) {
        ++own_facets_[i];
        if (side.on(Border::fluid) && side.rule->is_open()) ++open_facets_[i];
        if (!layout_.starts_group(i) || rows[i] < 0) continue;
        for (const PetscInt j : pressures) around_[rows[i]].push_back(rows[j]);
      }
    }
    all_facets_ = own_facets_;
    layout_.combine(all_facets_);
    layout_.combine(open_facets_);
    share_openings(model.mesh.comm, rows);
  }

  /// The rows that come with a row; -1 for a pressure that is not in the space.
  [[nodiscard]] std::span<const PetscInt> around(PetscInt row) const {
    const auto found = around_.find(row);
    return found != around_.end() ? found->second : std::span<const PetscInt>();
  }
  /// True for a fluid's velocity that is left to the pieces of other ranks, which can reach its pressures.
  [[nodiscard]] bool belongs_elsewhere(PetscInt index) const {
    if (is_split(index)) return layout_.original(index) >= layout_.trace_count();
    return own_facets_[index] == 0 && all_facets_[index] > 0 && layout_.kind(index) == Unknown::fluid_trace;
  }

 private:
  /// Whether it lies on an opening, and another rank has some of the boundary's facets around it.
  [[nodiscard]] bool is_split(PetscInt index) const {
    return open_facets_[index] > 0 && own_facets_[index] < all_facets_[index] &&
           layout_.kind(index) == Unknown::fluid_trace;
  }

  /// Collective. The owner of such a node learns the other ranks' pressures. Only the lines along which ranks meet on
  /// an opening have any, so all are gathered.
  void share_openings(MPI_Comm comm, const std::vector<PetscInt>& rows) {
    std::vector<double> pairs;
    for (PetscInt i = 0; i < layout_.zero_slot(); ++i) {
      if (rows[i] < 0 || open_facets_[i] == 0 || layout_.original(i) < layout_.trace_count()) continue;
      for (const PetscInt row : around(rows[i])) pairs.insert(pairs.end(), {1.0 * rows[i], 1.0 * row});
    }
    pairs = gather_everywhere(comm, pairs);
    for (std::size_t k = 0; k < pairs.size(); k += 2) {
      around_[static_cast<PetscInt>(pairs[k])].push_back(static_cast<PetscInt>(pairs[k + 1]));
    }
  }

  const Layout& layout_;
  /// Local arrays of the number of the boundary's facets around each node: this rank's, all, and the open ones.
  std::vector<double> own_facets_, all_facets_, open_facets_;
  std::map<PetscInt, std::vector<PetscInt>> around_;
};

}  // namespace

bool has_boundary_layers(const Model& model) {
  constexpr double thin = 12;
  const auto count = std::ranges::count_if(model.fluid_cells, [&](PetscInt cell) {
    for (int f = 0; f <= model.mesh.dim; ++f) {
      if (thinness(model, cell, f) > thin) return true;
    }
    return false;
  });
  return 20 * global_count(model.mesh.comm, count) > model.mesh.fluid_cell_count;
}

std::vector<std::vector<PetscInt>> cut_into_pieces(const Space& space, PetscInt cells) {
  const Model& model = space.equations().model();
  const std::vector<PetscInt> rows = space.rows_in_layout();
  const BoundaryPressures pressures(model, rows);
  const auto rows_of = [&](PetscInt cell, std::vector<PetscInt>& found) {
    for (const PetscInt i : model.layout.closure(cell)) {
      if (rows[i] < 0 || pressures.belongs_elsewhere(i)) continue;
      found.push_back(rows[i]);
      if (space.equations().constraints().is_fixed(i)) continue;
      std::ranges::copy_if(pressures.around(rows[i]), std::back_inserter(found), [](PetscInt row) { return row >= 0; });
    }
  };

  std::vector<PetscInt> members;
  for (PetscInt cell = 0; cell < std::ssize(model.mesh.cells); ++cell) {
    std::vector<PetscInt> found;
    rows_of(cell, found);
    if (!found.empty()) members.push_back(cell);
  }
  const auto count = static_cast<idx_t>(std::max(1.0, std::round(static_cast<double>(members.size()) / cells)));
  const std::vector<idx_t> piece_of = partition(model, members, count);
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
