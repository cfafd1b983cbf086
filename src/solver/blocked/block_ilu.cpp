#include <optional>

#include "piola/petsc/arrays.hpp"
#include "piola/solver/blocked/factors.hpp"
#include "piola/solver/blocked/gather.hpp"
#include "piola/solver/blocked/panels.hpp"

namespace piola {
namespace {

class BlockIlu final : public Factors {
 public:
  explicit BlockIlu(std::shared_ptr<const Tiles> tiles)
      : kept_tiles_(std::move(tiles)), offsets_(tiles_.group_count(), -1) {
    int widest = 0;
    for (int group = 0; group < tiles_.group_count(); ++group) {
      Row& row = rows_.emplace_back();
      std::array<int, 2> widths{};
      for (const int other : tiles_.neighbours(group)) {
        if (other == group) continue;
        (other < group ? row.lower : row.upper).push_back(other);
        widths[other < group ? 0 : 1] += tiles_.width(other);
      }
      panels_.declare(tiles_.width(group), tiles_.width(group), widths[0], widths[1]);
      widest = std::max({widest, widths[0], widths[1], tiles_.width(group)});
    }
    panels_.allocate();
    gathered_.resize(widest);
    remainder_.resize(widest);

    check(MatCreateVecs(tiles_.matrix(), owned_.out(), nullptr));
    overlap_.emplace(owned_, tiles_.global());
  }

  bool update() override {
    bool regular = true;
    const Tiles::Reader entries(tiles_);
    for (int group = 0; group < tiles_.group_count(); ++group) regular = factorise(group, entries) && regular;
    return regular;
  }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    std::ranges::copy(right_side, WriteEntries(owned_).begin());
    const WriteEntries x(overlap_->fetch(owned_));
    for (int group = 0; group < tiles_.group_count(); ++group) {
      const std::span<double> own = x.subspan(tiles_.start(group), tiles_.width(group));
      std::ranges::copy(own, remainder_.begin());
      std::ranges::fill(own, 0);
      add_product(-1, panels_[group].lower, gather(rows_[group].lower, x), remainder_.data());
      add_product(1, panels_[group].inverse, remainder_.data(), own.data());
    }
    for (int group = tiles_.group_count() - 1; group >= 0 && tiles_.start(group) >= tiles_.first_owned(); --group) {
      add_product(-1, panels_[group].upper, gather(rows_[group].upper, x), &x[tiles_.start(group)]);
    }
    std::copy(x.begin() + tiles_.first_owned(), x.begin() + tiles_.end_owned(), solution.begin());
    check(PetscLogFlops(2.0 * static_cast<double>(entry_count())));
  }

  [[nodiscard]] std::size_t entry_count() const override { return panels_.entry_count(); }

 private:
  /// The groups in a group's row, before and after its own.
  struct Row {
    std::vector<int> lower, upper;
  };

  const double* gather(const std::vector<int>& groups, std::span<const double> x) {
    double* next = gathered_.data();
    for (const int group : groups) {
      for (int i = tiles_.start(group), end = tiles_.start(group + 1); i < end; ++i) *next++ = x[i];
    }
    return gathered_.data();
  }

  /// Copies a group's rows to a dense matrix, and sets the offsets of their columns in it.
  Matrix spread(int group, const Tiles::Reader& entries) {
    int width = 0;
    const auto list = [&](int other) { offsets_[other] = std::exchange(width, width + tiles_.width(other)); };
    std::ranges::for_each(rows_[group].lower, list);
    list(group);
    std::ranges::for_each(rows_[group].upper, list);
    row_entries_.assign(static_cast<std::size_t>(tiles_.width(group)) * width, 0);
    const Matrix row{row_entries_.data(), tiles_.width(group), width};
    for (const Tile& tile : tiles_.in_rows_of(group)) {
      const int other = tiles_.group_of(tile.column);
      add(entries(tile), row.block(0, offsets_[other] + tile.column - tiles_.start(other), tile.rows, tile.columns));
    }
    return row;
  }

  Matrix scratch(int rows, int columns) {
    scratch_.resize(std::max(scratch_.size(), static_cast<std::size_t>(rows) * columns));
    return {scratch_.data(), rows, columns};
  }

  /// Takes an earlier group's row off `row`, where that has entries. Neighbouring columns go in one product.
  void subtract(int earlier, Matrix row) {
    const Matrix multiplier = row.block(0, offsets_[earlier], row.rows, tiles_.width(earlier));
    const std::vector<int>& groups = rows_[earlier].upper;
    int from = 0;
    for (std::size_t k = 0; k < groups.size();) {
      const int to = offsets_[groups[k]];
      int length = tiles_.width(groups[k++]);
      while (to >= 0 && k < groups.size() && offsets_[groups[k]] == to + length) length += tiles_.width(groups[k++]);
      if (to >= 0) {
        const Matrix upper = scratch(multiplier.columns, length);
        copy(panels_[earlier].upper.block(0, from, upper.rows, length), upper);
        add_product(-1, multiplier, upper, row.block(0, to, row.rows, length));
        flops_ += 2.0 * row.rows * upper.rows * length;
      }
      from += length;
    }
  }

  bool factorise(int group, const Tiles::Reader& entries) {
    const Matrix row = spread(group, entries);
    for (const int earlier : rows_[group].lower) subtract(earlier, row);
    const int own = row.rows;
    const int at = offsets_[group];
    const Matrix inverse = row.block(0, at, own, own);
    const Matrix upper = scratch(own, row.columns - at - own);
    invert(inverse);
    set_zero(upper);
    add_product(1, inverse, row.block(0, at + own, own, upper.columns), upper);
    check(PetscLogFlops(std::exchange(flops_, 0) + 2.0 * own * own * (own + upper.columns)));
    for (const int other : rows_[group].lower) offsets_[other] = -1;
    for (const int other : rows_[group].upper) offsets_[other] = -1;
    offsets_[group] = -1;
    return panels_.keep(group, inverse, row.block(0, 0, own, at), upper);
  }

  std::shared_ptr<const Tiles> kept_tiles_;
  const Tiles& tiles_ = *kept_tiles_;
  std::vector<Row> rows_;
  Panels<float> panels_;
  std::vector<int> offsets_;  ///< of each group in the row at work, or -1
  std::vector<double> row_entries_, scratch_, gathered_, remainder_;
  double flops_ = 0;
  Owned<Vec> owned_;
  std::optional<Gather> overlap_;
};

}  // namespace

std::unique_ptr<Factors> make_block_ilu(std::shared_ptr<const Tiles> tiles) {
  return std::make_unique<BlockIlu>(std::move(tiles));
}

}  // namespace piola
