#include <algorithm>
#include <numeric>
#include <optional>

#include "piola/petsc/arrays.hpp"
#include "piola/solver/blocked/factors.hpp"
#include "piola/solver/blocked/gather.hpp"

namespace piola {
namespace {

class PieceSolves final : public Factors {
 public:
  PieceSolves(const Tiles& tiles, const std::vector<std::vector<PetscInt>>& rows) {
    check(MatCreateVecs(tiles.matrix(), owned_.out(), weights_.out()));
    overlap_.emplace(owned_, tiles.global());
    for (const std::vector<PetscInt>& numbers : rows) {
      std::vector<int>& unknowns = pieces_.emplace_back().unknowns;
      for (const PetscInt number : numbers) {
        const auto found = std::ranges::lower_bound(tiles.global(), number);
        if (found != tiles.global().end() && *found == number) unknowns.push_back(found - tiles.global().begin());
      }
    }
    take_in_strays(tiles);
    count_pieces();
    check(VecReciprocal(weights_));
    std::vector<PetscInt> numbers(tiles.size(), -1);
    for (Piece& piece : pieces_) {
      for (int i = 0; i < std::ssize(piece.unknowns); ++i) numbers[piece.unknowns[i]] = i;
      piece.factors = make_frontal_lu(std::make_shared<Tiles>(tiles, numbers, nullptr), true);
      for (const int i : piece.unknowns) numbers[i] = -1;
    }
  }

  bool update() override {
    bool regular = true;
    for (const Piece& piece : pieces_) regular = piece.factors->update() && regular;
    return regular;
  }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    std::ranges::copy(right_side, WriteEntries(owned_).begin());
    {
      const WriteEntries x(overlap_->fetch(owned_));
      right_side_.assign(x.begin(), x.end());
      std::ranges::fill(x, 0);
      for (const auto& [unknowns, factors] : pieces_) {
        work_.resize(unknowns.size());
        for (std::size_t i = 0; i < unknowns.size(); ++i) work_[i] = right_side_[unknowns[i]];
        factors->solve(work_, work_);
        for (std::size_t i = 0; i < unknowns.size(); ++i) x[unknowns[i]] += work_[i];
      }
    }
    overlap_->sum_into(owned_);
    std::ranges::transform(ReadEntries(owned_), ReadEntries(weights_), solution.begin(), std::multiplies());
  }

  [[nodiscard]] std::size_t entry_count() const override {
    std::size_t count = 0;
    for (const Piece& piece : pieces_) count += piece.factors->entry_count();
    return count;
  }

 private:
  struct Piece {
    std::vector<int> unknowns;  ///< as the tiles number them
    std::unique_ptr<Factors> factors;
  };

  /// Collective. Sets `weights_` to the number of pieces that hold each unknown.
  void count_pieces() {
    check(VecZeroEntries(overlap_->local()));
    for (const WriteEntries counts(overlap_->local()); const Piece& piece : pieces_) {
      for (const int i : piece.unknowns) ++counts[i];
    }
    overlap_->sum_into(weights_);
  }

  /// Collective. Unknowns in no piece, such as lumped ones, form one more.
  void take_in_strays(const Tiles& tiles) {
    count_pieces();
    const ReadEntries counts(weights_);
    std::vector<int>& strays = pieces_.emplace_back().unknowns;
    for (int i = 0; i < std::ssize(counts); ++i) {
      if (counts[i] == 0) strays.push_back(tiles.first_owned() + i);
    }
    std::erase_if(pieces_, [](const Piece& piece) { return piece.unknowns.empty(); });
  }

  std::vector<Piece> pieces_;
  Owned<Vec> owned_, weights_;
  std::optional<Gather> overlap_;
  std::vector<double> right_side_, work_;
};

}  // namespace

std::unique_ptr<Factors> make_piece_solves(const Tiles& tiles, const std::vector<std::vector<PetscInt>>& pieces) {
  return std::make_unique<PieceSolves>(tiles, pieces);
}

}  // namespace piola
