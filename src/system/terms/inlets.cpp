#include "piola/system/terms/inlets.hpp"

#include <algorithm>

namespace piola {
namespace {

class WithoutInlets final : public Term {
 public:
  WithoutInlets(std::shared_ptr<Term> term, const Constraints& constraints)
      : term_(std::move(term)), constraints_(constraints) {}

  [[nodiscard]] const char* name() const override { return term_->name(); }
  void begin(const Stage& stage) override { term_->begin(stage); }
  [[nodiscard]] PetscInt element_count() const override { return term_->element_count(); }
  [[nodiscard]] Element element(PetscInt number) const override { return term_->element(number); }

  void add_residual(const LocalState& state, Residual& residual) override {
    term_->add_residual(state, residual);
    for (PetscInt i = 0; i < std::ssize(residual.entries); ++i) {
      if (constraints_.is_coupled(i)) residual.entries[i] = 0;
    }
  }

  void jacobian(const LocalState& state, PetscInt number, Matrix block) override {
    term_->jacobian(state, number, block);
    const std::span<const PetscInt> rows = term_->element(number).rows;
    for (int r = 0; r < block.rows; ++r) {
      if (constraints_.is_coupled(rows[r])) set_zero(block.block(r, 0, 1, block.columns));
    }
  }

 private:
  std::shared_ptr<Term> term_;
  const Constraints& constraints_;
};

}  // namespace

std::shared_ptr<Term> without_coupled_inlets(std::shared_ptr<Term> term, const Constraints& constraints) {
  return constraints.has_coupled_inlet() ? std::make_shared<WithoutInlets>(std::move(term), constraints) : term;
}

CoupledInlets::CoupledInlets(const Model& model, const Units& units, const std::vector<Inlet>& inlets)
    : width_(model.size.trace_vector), stiffness_(std::pow(units.of(Unknown::fluid_trace), -2)) {
  for (const Inlet& inlet : inlets) {
    if (inlet.amplitude() < 0) continue;
    for (const Inlet::Piece& piece : inlet.pieces()) {
      sides_.emplace_back(InletSide{&piece, piece.side->velocity}).indices.push_back(inlet.amplitude());
    }
  }
}

void CoupledInlets::add_residual(const LocalState& state, Residual& residual) {
  for (const auto& [piece, indices] : sides_) {
    for (int a = 0; a < width_; ++a) {
      if (piece->shares[a] == 0) continue;
      const double driven = state.values[indices[a]] - piece->offset[a];
      residual.entries[indices[a]] +=
          stiffness_ * piece->shares[a] * (driven - state.values[indices[width_]] * piece->shape[a]);
      residual.entries[indices[width_]] += piece->weights[a] * driven;
    }
  }
}

void CoupledInlets::jacobian(const LocalState& /*state*/, PetscInt number, Matrix block) {
  const Inlet::Piece& piece = *sides_[number].piece;
  set_zero(block);
  for (int a = 0; a < width_; ++a) {
    if (piece.shares[a] == 0) continue;
    block(a, a) = stiffness_ * piece.shares[a];
    block(a, width_) = -block(a, a) * piece.shape[a];
    block(width_, a) = piece.weights[a];
  }
}

}  // namespace piola
