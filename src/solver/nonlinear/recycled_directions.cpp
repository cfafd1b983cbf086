#include "piola/solver/nonlinear/recycled_directions.hpp"

#include <cmath>

#include "piola/element/dense.hpp"
#include "piola/petsc/check.hpp"

namespace piola {
namespace {

/// Each pair costs the memory of two states.
constexpr std::size_t most_pairs = 6;
constexpr std::size_t most_past_solves = 4;
/// Added to the unit diagonal of the normal equations, whose columns are nearly dependent.
constexpr double regularisation = 1e-10;

}  // namespace

void RecycledDirections::drop_oldest() {
  spare_.push_back(std::move(pairs_.front()));
  pairs_.pop_front();
  of_this_solve_ = std::min(of_this_solve_, pairs_.size());
}

void RecycledDirections::drop_newest() {
  spare_.push_back(std::move(pairs_.back()));
  pairs_.pop_back();
}

void RecycledDirections::clear() {
  while (!pairs_.empty()) drop_oldest();
}

std::vector<Vec> RecycledDirections::newest_first(Owned<Vec> Pair::*part) const {
  std::vector<Vec> vectors;
  for (auto pair = pairs_.rbegin(); pair != pairs_.rend(); ++pair) vectors.push_back((*pair).*part);
  return vectors;
}

void RecycledDirections::update_products() {
  Pair& newest = pairs_.back();
  newest.products.resize(pairs_.size());
  check(VecMDot(newest.response, std::ssize(pairs_), newest_first(&Pair::response).data(), newest.products.data()));
  if (std::isnormal(newest.products[0])) return;
  drop_newest();
  if (of_this_solve_ > 0) --of_this_solve_;
}

void RecycledDirections::add(Vec state, Vec state_before, Vec residual, Vec residual_before) {
  if (pairs_.size() == most_pairs) drop_oldest();
  if (spare_.empty()) {
    Pair& fresh = spare_.emplace_back();
    check(VecDuplicate(state, fresh.step.out()));
    check(VecDuplicate(state, fresh.response.out()));
  }
  Pair& pair = pairs_.emplace_back(std::move(spare_.back()));
  spare_.pop_back();
  check(VecWAXPY(pair.step, -1, state_before, state));
  check(VecWAXPY(pair.response, -1, residual_before, residual));
  ++of_this_solve_;
  update_products();
}

void RecycledDirections::end_solve() {
  if (of_this_solve_ > 1) {
    for (; of_this_solve_ > 1; --of_this_solve_) {
      const Pair& earlier = pairs_.end()[-2];
      check(VecAXPY(earlier.step, 1, pairs_.back().step));
      check(VecAXPY(earlier.response, 1, pairs_.back().response));
      drop_newest();
    }
    update_products();
  }
  of_this_solve_ = 0;
  while (pairs_.size() > most_past_solves) drop_oldest();
}

void RecycledDirections::reduce(Vec right_side) {
  const int count = static_cast<int>(pairs_.size());
  coefficients_.assign(count, 0);
  if (count == 0) return;
  std::vector<Vec> responses = newest_first(&Pair::response);
  std::vector<double> products(count);
  check(VecMDot(right_side, count, responses.data(), products.data()));

  const auto length = [&](int i) { return std::sqrt(pairs_.rbegin()[i].products[0]); };
  std::vector<double> entries(pairs_.size() * pairs_.size());
  const Matrix normal{entries.data(), count, count};
  for (int i = 0; i < count; ++i) {
    for (int j = i; j < count; ++j) {
      normal(i, j) = normal(j, i) = pairs_.rbegin()[i].products[j - i] / (length(i) * length(j));
    }
    normal(i, i) += regularisation;
  }
  invert(normal);
  std::vector<double> negatives(count);
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j) coefficients_[i] += normal(i, j) * products[j] / (length(i) * length(j));
    negatives[i] = -coefficients_[i];
  }
  check(VecMAXPY(right_side, count, negatives.data(), responses.data()));
}

void RecycledDirections::complete(Vec solution) const {
  if (coefficients_.empty()) return;
  check(VecMAXPY(solution, std::ssize(coefficients_), coefficients_.data(), newest_first(&Pair::step).data()));
}

}  // namespace piola
