#include <climits>
#include <numeric>

#include "piola/petsc/blas.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/solver/blocked/factors.hpp"
#include "piola/solver/blocked/front_tree.hpp"
#include "piola/solver/blocked/panels.hpp"

namespace piola {
namespace {

int new_tag(MPI_Comm comm) {
  PetscMPIInt tag = 0;
  if (size_of(comm) > 1) check(PetscCommGetNewTag(comm, &tag));
  return tag;
}

/// A front's entries, while it is summed and until its parent has taken what is left.
struct Square {
  explicit Square(int width = 0) : size(width), entries(static_cast<std::size_t>(width) * width) {}
  /// From a row and column on.
  Matrix corner(int from = 0) { return Matrix{entries.data(), size, size}.block(from, from, size - from, size - from); }

  int size;
  std::vector<double> entries;
};

template <class Number>
class FrontalLu final : public Factors {
 public:
  explicit FrontalLu(std::shared_ptr<const Tiles> tiles)
      : kept_tiles_(std::move(tiles)), rows_(tree_.place_count()), x_(tree_.place_count()) {
    int largest = 0;
    for (const Front& front : tree_.fronts) {
      first_panels_.push_back(panels_.size());
      largest = std::max(largest, front.size());
      const int own = &front == &tree_.fronts.back() ? 0 : front.own;
      const int widest = front.size() < 300 ? 40 : 96;
      for (int count = (own + widest - 1) / widest, done = 0; count > 0; --count) {
        const int width = (own - done) / count;
        done += width;
        panels_.declare(width, front.size() - done, width, front.size() - done);
      }
    }
    if (on_any_rank(tiles_.comm(), largest > std::sqrt(INT_MAX))) {
      throw input_error("This system is too large for -pc_type frontal. Use -options_file coupled.opts.");
    }
    panels_.allocate();
    work_.resize(largest);
  }

  bool update() override {
    bool regular = true;
    std::vector<Square> squares(tree_.fronts.size());
    const Tiles::Reader entries(tiles_);
    for (std::size_t f = 0; f < squares.size(); ++f) {
      sum(f, entries, squares);
      if (f + 1 < squares.size()) regular = eliminate_own(f, squares[f]) && regular;
    }
    const std::vector<double>& left_over = squares.back().entries;
    if (!left_over.empty()) send(left_over, tree_.receiver);
    return regular;
  }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    const std::span<const int> owned = std::span(tree_.places).subspan(tiles_.first_owned());
    std::ranges::fill(x_, 0);
    for (std::size_t i = 0; i < right_side.size(); ++i) x_[owned[i]] = right_side[i];
    const std::size_t last = tree_.fronts.size() - 1;
    for (std::size_t f = 0; f <= last; ++f) {
      take_deliveries(tree_.fronts[f]);
      if (f < last) forward(f);
    }
    const std::span<double> left_over = std::span(x_).last(tree_.fronts[last].own);
    if (!left_over.empty()) {
      send(left_over, tree_.receiver);
      receive(left_over, tree_.receiver);
    }
    for (std::size_t f = last + 1; f-- > 0;) {
      if (f < last) backward(f);
      answer_deliveries(tree_.fronts[f]);
    }
    for (std::size_t i = 0; i < solution.size(); ++i) solution[i] = x_[owned[i]];
    check(PetscLogFlops(2.0 * static_cast<double>(entry_count())));
  }

  [[nodiscard]] std::size_t entry_count() const override { return panels_.entry_count(); }

 private:
  /// Consecutive rows of a piece that go to consecutive rows of the front.
  struct Run {
    int from, to, length;
  };

  void send(std::span<const double> values, int rank) const {
    check(MPI_Send(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, rank, tag_, tiles_.comm()));
  }
  void receive(std::span<double> values, int rank) const {
    check(MPI_Recv(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, rank, tag_, tiles_.comm(),
                   MPI_STATUS_IGNORE));
  }

  void find_runs(std::span<const int> places, std::vector<Run>& runs) const {
    runs.clear();
    for (int i = 0; i < std::ssize(places); ++i) {
      if (i == 0 || rows_[places[i]] != rows_[places[i - 1]] + 1) runs.push_back({i, rows_[places[i]], 0});
      ++runs.back().length;
    }
  }

  void add_piece(ConstMatrix piece, std::span<const int> rows, std::span<const int> columns, Matrix front) {
    find_runs(rows, down_);
    find_runs(columns, across_);
    for (const Run& r : down_) {
      for (const Run& c : across_) {
        add(piece.block(r.from, c.from, r.length, c.length), front.block(r.to, c.to, r.length, c.length));
      }
    }
  }

  void sum(std::size_t f, const Tiles::Reader& entries, std::vector<Square>& squares) {
    const Front& front = tree_.fronts[f];
    std::iota(rows_.begin() + front.first, rows_.begin() + front.first + front.own, 0);
    for (int i = 0; i < std::ssize(front.rest); ++i) rows_[front.rest[i]] = front.own + i;
    const Matrix whole = (squares[f] = Square(front.size())).corner();
    const std::span<const int> places = tree_.places;
    for (const Tile* tile : front.tiles) {
      add_piece(entries(*tile), places.subspan(tile->row, tile->rows), places.subspan(tile->column, tile->columns),
                whole);
    }
    for (const int number : front.children) {
      const Front& child = tree_.fronts[number];
      add_piece(squares[number].corner(child.own), child.rest, child.rest, whole);
      squares[number] = Square();
    }
    for (const Front::Delivery& delivery : front.deliveries) {
      Square piece(static_cast<int>(delivery.places.size()));
      receive(piece.entries, delivery.rank);
      add_piece(piece.corner(), delivery.places, delivery.places, whole);
    }
  }

  bool eliminate_own(std::size_t f, Square& square) {
    bool regular = true;
    int done = 0;
    for (std::size_t p = first_panels_[f]; p < first_panels_[f + 1]; ++p) {
      const int own = panels_[p].inverse.rows;
      const Matrix block = square.corner(done);
      const int rest = block.rows - own;
      scratch_.resize(std::max(scratch_.size(), static_cast<std::size_t>(own) * block.rows));
      const Matrix inverse{scratch_.data(), own, own};
      const Matrix upper{scratch_.data() + own * own, own, rest};
      const Matrix lower = block.block(own, 0, rest, own);
      const bool large = rest > 150;
      eliminate(large ? block.block(0, 0, own, block.columns) : block, inverse, upper);
      if (large) subtract_product(lower, upper, square.corner(done + own));
      regular = panels_.keep(p, inverse, lower, upper) && regular;
      check(PetscLogFlops(elimination_flops(block, own)));
      done += own;
    }
    return regular;
  }

  void take_deliveries(const Front& front) {
    for (const auto& [rank, places] : front.deliveries) {
      receive(std::span(work_).first(places.size()), rank);
      for (std::size_t i = 0; i < places.size(); ++i) x_[places[i]] += work_[i];
    }
  }

  void answer_deliveries(const Front& front) {
    for (const auto& [rank, places] : front.deliveries) {
      for (std::size_t i = 0; i < places.size(); ++i) work_[i] = x_[places[i]];
      send(std::span(work_).first(places.size()), rank);
    }
  }

  void load_work(const Front& front) {
    std::copy_n(x_.begin() + front.first, front.own, work_.begin());
    std::ranges::transform(front.rest, work_.begin() + front.own, [this](int place) { return x_[place]; });
  }

  void forward(std::size_t f) {
    const Front& front = tree_.fronts[f];
    load_work(front);
    std::fill_n(x_.begin() + front.first, front.own, 0);
    int done = 0;
    for (std::size_t p = first_panels_[f]; p < first_panels_[f + 1]; ++p) {
      double* own = &x_[front.first + done];
      add_product(1, panels_[p].inverse, &work_[done], own);
      done += panels_[p].inverse.rows;
      add_product(-1, panels_[p].lower, own, work_.data() + done);
    }
    for (std::size_t i = 0; i < front.rest.size(); ++i) x_[front.rest[i]] = work_[front.own + i];
  }

  void backward(std::size_t f) {
    const Front& front = tree_.fronts[f];
    load_work(front);
    double* later = work_.data() + front.own;
    for (std::size_t p = first_panels_[f + 1]; p-- > first_panels_[f];) {
      add_product(-1, panels_[p].upper, later, later - panels_[p].upper.rows);
      later -= panels_[p].upper.rows;
    }
    std::copy_n(work_.begin(), front.own, x_.begin() + front.first);
  }

  std::shared_ptr<const Tiles> kept_tiles_;
  const Tiles& tiles_ = *kept_tiles_;
  int tag_ = new_tag(tiles_.comm());
  FrontTree tree_{tiles_, tag_};
  Panels<Number> panels_;
  std::vector<std::size_t> first_panels_;
  std::vector<int> rows_;  ///< of each place, in the front that is being summed
  std::vector<Run> down_, across_;
  std::vector<double> x_, work_, scratch_;
};

}  // namespace

std::unique_ptr<Factors> make_frontal_lu(std::shared_ptr<const Tiles> tiles, bool single) {
  if (single) return std::make_unique<FrontalLu<float>>(std::move(tiles));
  return std::make_unique<FrontalLu<double>>(std::move(tiles));
}

}  // namespace piola
