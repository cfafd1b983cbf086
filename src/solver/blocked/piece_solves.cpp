#include <algorithm>
#include <optional>
#include <utility>

#include "piola/petsc/arrays.hpp"
#include "piola/solver/blocked/factors.hpp"
#include "piola/solver/blocked/gather.hpp"

namespace piola {
namespace {

/// The entries that couple a piece's rows to unknowns of earlier pieces outside it, in single precision.
class Coupling {
 public:
  /// `places` gives each unknown's place in the piece, or -1, and `earlier` whether an earlier piece holds it.
  Coupling(const Tiles& tiles, std::span<const int> unknowns, std::span<const PetscInt> places,
           const std::vector<bool>& earlier) {
    std::size_t entries = 0;
    for (std::size_t i = 0; i < unknowns.size();) {
      const int row = unknowns[i];
      Strip strip{static_cast<int>(i), 0, 0, tiles_.size(), 0};
      for (;
           i < unknowns.size() && unknowns[i] == row + strip.rows && tiles.group_of(unknowns[i]) == tiles.group_of(row);
           ++i) {
        ++strip.rows;
      }
      for (const Tile& tile : tiles.in_rows_of(tiles.group_of(row))) {
        for (int c = 0, last = -2; c < tile.columns; ++c) {
          if (places[tile.column + c] >= 0 || !earlier[tile.column + c]) continue;
          if (std::exchange(last, c) != c - 1) {
            tiles_.push_back({row, tile.column + c, strip.rows, 0, tile.source, tile.stride,
                              tile.offset + static_cast<PetscInt>(row - tile.row) * tile.stride + c});
          }
          ++tiles_.back().columns;
          ++strip.columns;
          columns_.push_back(tile.column + c);
        }
      }
      strip.end_tile = tiles_.size();
      entries += static_cast<std::size_t>(strip.rows) * strip.columns;
      if (strip.columns > 0) strips_.push_back(strip);
    }
    entries_.resize(entries);
    tiles_.shrink_to_fit();
    columns_.shrink_to_fit();
  }

  void update(const Tiles::Reader& entries) {
    float* next = entries_.data();
    for (const Strip& strip : strips_) {
      for (int column = 0;
           const Tile& tile : std::span(tiles_).subspan(strip.first_tile, strip.end_tile - strip.first_tile)) {
        copy(entries(tile), MatrixView<float>{next + column, tile.rows, tile.columns, strip.columns});
        column += tile.columns;
      }
      next += static_cast<std::size_t>(strip.rows) * strip.columns;
    }
  }

  /// right_side -= A x, with the right side in the piece's numbering.
  void subtract(std::span<const double> x, std::span<double> right_side, std::vector<double>& gathered) const {
    const float* next = entries_.data();
    const int* columns = columns_.data();
    for (const Strip& strip : strips_) {
      gathered.resize(std::max<std::size_t>(gathered.size(), strip.columns));
      for (int c = 0; c < strip.columns; ++c) gathered[c] = x[*columns++];
      add_product(-1, MatrixView<const float>{next, strip.rows, strip.columns}, gathered.data(),
                  &right_side[strip.first_row]);
      next += static_cast<std::size_t>(strip.rows) * strip.columns;
    }
  }

  [[nodiscard]] std::size_t entry_count() const { return entries_.size(); }

 private:
  struct Strip {
    int first_row, rows, columns;
    std::size_t first_tile, end_tile;
  };

  std::vector<Strip> strips_;
  std::vector<Tile> tiles_;
  std::vector<int> columns_;
  std::vector<float> entries_;
};

class PieceSolves final : public Factors {
 public:
  PieceSolves(const Tiles& tiles, const std::vector<std::vector<PetscInt>>& rows) {
    check(MatCreateVecs(tiles.matrix(), owned_.out(), weights_.out()));
    overlap_.emplace(owned_, tiles.global());
    std::vector<std::vector<int>> sets;
    for (const std::vector<PetscInt>& numbers : rows) {
      std::vector<int>& unknowns = sets.emplace_back();
      for (const PetscInt number : numbers) {
        const auto found = std::ranges::lower_bound(tiles.global(), number);
        if (found != tiles.global().end() && *found == number) unknowns.push_back(found - tiles.global().begin());
      }
    }
    // Unknowns in no piece, such as lumped ones, form one more.
    count_ranks(sets);
    sets.emplace_back();
    for (int i = tiles.first_owned(); const double count : ReadEntries(weights_)) {
      if (count == 0) sets.back().push_back(i);
      ++i;
    }
    count_ranks(sets);
    check(VecReciprocal(weights_));

    std::vector<PetscInt> places(tiles.size(), -1);
    std::vector<bool> earlier(tiles.size());
    for (std::vector<int>& unknowns : sets) {
      if (unknowns.empty()) continue;
      for (int i = 0; i < std::ssize(unknowns); ++i) places[unknowns[i]] = i;
      any_tiles_ = std::make_shared<Tiles>(tiles, places, nullptr);
      pieces_.push_back({unknowns, make_frontal_lu(any_tiles_, true), Coupling(tiles, unknowns, places, earlier)});
      for (const int i : unknowns) {
        places[i] = -1;
        earlier[i] = true;
      }
    }
  }

  bool update() override {
    bool regular = true;
    for (Piece& piece : pieces_) {
      regular = piece.factors->update() && regular;
      piece.coupling.update(Tiles::Reader(*any_tiles_));
    }
    return regular;
  }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    std::ranges::copy(right_side, WriteEntries(owned_).begin());
    {
      const WriteEntries x(overlap_->fetch(owned_));
      right_side_.assign(x.begin(), x.end());
      std::ranges::fill(x, 0);
      for (const auto& [unknowns, factors, coupling] : pieces_) {
        work_.resize(unknowns.size());
        for (std::size_t i = 0; i < unknowns.size(); ++i) work_[i] = right_side_[unknowns[i]];
        coupling.subtract(x, work_, gathered_);
        factors->solve(work_, work_);
        for (std::size_t i = 0; i < unknowns.size(); ++i) x[unknowns[i]] = work_[i];
      }
    }
    overlap_->sum_into(owned_);
    std::ranges::transform(ReadEntries(owned_), ReadEntries(weights_), solution.begin(), std::multiplies());
  }

  [[nodiscard]] std::size_t entry_count() const override {
    std::size_t count = 0;
    for (const Piece& piece : pieces_) count += piece.factors->entry_count() + piece.coupling.entry_count();
    return count;
  }

 private:
  struct Piece {
    std::vector<int> unknowns;  ///< as the tiles number them
    std::unique_ptr<Factors> factors;
    Coupling coupling;
  };

  /// Collective. Sets `weights_` to the number of ranks whose pieces hold each unknown.
  void count_ranks(const std::vector<std::vector<int>>& sets) {
    check(VecZeroEntries(overlap_->local()));
    for (const WriteEntries held(overlap_->local()); const std::vector<int>& unknowns : sets) {
      for (const int i : unknowns) held[i] = 1;
    }
    overlap_->sum_into(weights_);
  }

  std::vector<Piece> pieces_;
  std::shared_ptr<const Tiles> any_tiles_;  ///< of a piece; all read the same entries
  Owned<Vec> owned_, weights_;
  std::optional<Gather> overlap_;
  std::vector<double> right_side_, work_, gathered_;
};

}  // namespace

std::unique_ptr<Factors> make_piece_solves(const Tiles& tiles, const std::vector<std::vector<PetscInt>>& pieces) {
  return std::make_unique<PieceSolves>(tiles, pieces);
}

}  // namespace piola
