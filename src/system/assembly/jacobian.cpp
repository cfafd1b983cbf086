#include "piola/system/assembly/jacobian.hpp"

#include <algorithm>
#include <cassert>

#include "piola/petsc/arrays.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

/// The state after `time` at constant rates. The history changes so that the rates stay the same.
LocalState extrapolated(const Equations& equations, LocalState state, double time) {
  const Layout& layout = equations.model().layout;
  for (PetscInt i = 0; i < layout.zero_slot() && time > 0; ++i) {
    // The conservative scheme's history holds moments of momentum there, so it gives no rate of the velocity.
    if (layout.kind(i) == Unknown::fluid_cell && equations.fluid().parameters().conservative) continue;
    const double change = time * (state.stage.shift * state.values[i] + state.history[i]);
    state.values[i] += change;
    state.history[i] -= state.stage.shift * change;
  }
  return state;
}

}  // namespace

Jacobian::Jacobian(Equations& equations, bool single)
    : equations_(equations),
      layout_(equations.model().layout),
      matrix_(equations),
      local_(layout_.local_count()),
      scratch_(equations.model().size.fluid) {
  std::vector<bool> symmetric;
  for (const auto& term : equations.terms()) {
    term_events_.emplace_back(std::string(term->name()) + "Jacobian");
    for (PetscInt number = 0; number < term->element_count(); ++number) {
      const auto [rows, columns, own] = term->element(number);
      if (own == 0) continue;
      assert(rows[own - 1] == rows[0] + own - 1 && rows[own - 1] < layout_.state_count() &&
             "interior unknowns are consecutive and owned");
      cells_.push_back({rows.subspan(own), columns.subspan(own), rows[0], own});
      symmetric.push_back(term->is_symmetric());
    }
  }
  // They are allocated in the order in which a solve reads them.
  const auto rounds = [&](const Condensed& cell) {
    return single && layout_.kind(cell.first) == Unknown::pressure_cell;
  };
  const int pressures = equations.model().size.low_nodes;
  for (std::size_t c = 0; Condensed & cell : cells_) {
    cell.inverse = {cell.own, cell.own, rounds(cell)};
    cell.coupling = {symmetric[c++] ? 0 : static_cast<int>(cell.rows.size()), cell.own, rounds(cell)};
  }
  for (Condensed& cell : cells_) {
    cell.response = {cell.own, static_cast<int>(cell.columns.size()), rounds(cell)};
    cell.divergence = {rounds(cell) ? pressures : 0, cell.own, false};
    cell.correction = {cell.own, cell.divergence.rows(), true};
    stored_count_ += cell.inverse.size() + cell.coupling.size() + cell.response.size();
  }
}

Jacobian::Factors Jacobian::factors() const {
  Factors factors{equations_.units().equations, equations_.units().unknowns};
  for (const PetscInt i : equations_.constraints().fixed()) factors.rows[i] = factors.columns[i] = 0;
  for (const auto& [index, velocity] : layout_.displacement_pairs()) {
    factors.columns[index] = equations_.displacement_derivative() * factors.columns[velocity];
    factors.columns[velocity] *= equations_.velocity_derivative();
  }
  return factors;
}

void Jacobian::transform(const Factors& factors, const Element& element, Matrix block) {
  const int dim = equations_.model().size.dim;
  scratch_.resize(std::max(scratch_.size(), element.columns.size()));
  gather(factors.columns, element.columns, scratch_.data());
  for (int r = 0; r < block.rows; ++r) {
    const double factor = factors.rows[element.rows[r]];
    for (int c = 0; c < block.columns; ++c) block(r, c) *= factor * scratch_[c];
  }
  const Constraints& constraints = equations_.constraints();
  for (int r = element.own; r < block.rows; ++r) {
    const Constraints::Slip* slip = constraints.slip_at(element.rows[r]);
    for (int c = 0; c < block.columns && slip != nullptr; ++c)
      multiply_node(slip->free, &block(r, c), block.stride, dim);
  }
  for (int c = element.own; c < block.columns; ++c) {
    const Constraints::Slip* slip = constraints.slip_at(matrix_.source(element.columns[c]));
    for (int r = 0; r < block.rows && slip != nullptr; ++r) multiply_node(slip->free, &block(r, c), 1, dim);
  }
}

void Jacobian::eliminate_interior(Matrix block, Condensed& cell) {
  const Event::Scope scope(condensing_);
  scratch_.resize(std::max<std::size_t>(scratch_.size(), cell.inverse.size() + cell.response.size()));
  const Matrix inverse{scratch_.data(), cell.own, cell.own};
  const Matrix response{scratch_.data() + cell.inverse.size(), cell.own, cell.response.columns()};
  cell.divergence.store(block);
  cell.coupling.store(block.block(cell.own, 0, block.rows - cell.own, cell.own));
  eliminate(block, inverse, response);
  cell.inverse.store(inverse);
  cell.correction.store(inverse);
  cell.response.store(response);
  check(PetscLogFlops(elimination_flops(block, cell.own)));
}

void Jacobian::update(Vec state, double lead) {
  const LocalState local = extrapolated(equations_, equations_.evaluate(state), lead);
  const Factors scaling = factors();
  matrix_.begin();
  collectively(equations_.model().mesh.comm, [&] {
    std::vector<double> entries;
    auto cell = cells_.begin();
    auto event = term_events_.begin();
    for (const auto& term : equations_.terms()) {
      for (PetscInt number = 0; number < term->element_count(); ++number) {
        const Element element = term->element(number);
        entries.resize(element.rows.size() * element.columns.size());
        const Matrix block{entries.data(), static_cast<int>(element.rows.size()),
                           static_cast<int>(element.columns.size())};
        {
          const Event::Scope scope(*event);
          term->jacobian(local, number, block);
          transform(scaling, element, block);
        }
        if (element.own > 0) eliminate_interior(block, *cell++);
        const Event::Scope scope(inserting_);
        matrix_.add(element, block);
      }
      ++event;
    }
  });
  matrix_.end();
}

void Jacobian::load_traces(std::span<const double> traces) {
  std::copy_n(traces.begin(), layout_.trace_count(), local_.begin());
  layout_.update_ghosts(local_);
  local_[layout_.zero_slot()] = 0;
}

void Jacobian::restore_divergence(const Condensed& cell, const double* wanted, double* own) {
  if (cell.divergence.rows() == 0) return;
  std::copy_n(wanted, cell.divergence.rows(), scratch_.begin());
  cell.divergence.add_product(-1, own, scratch_.data());
  cell.correction.add_product(1, scratch_.data(), own);
}

void Jacobian::add_response(const Condensed& cell, double factor, double* own) {
  for (std::size_t c = 0; c < cell.columns.size(); ++c) scratch_[c] = local_[matrix_.source(cell.columns[c])];
  cell.response.add_product(factor, scratch_.data(), own);
}

void Jacobian::add_coupling(const Condensed& cell, double factor, const double* own, const double* rows,
                            std::vector<double>& sums) {
  std::fill_n(scratch_.begin(), cell.rows.size(), 0.0);
  if (cell.coupling.rows() > 0) {
    cell.coupling.add_product(factor, own, scratch_.data());
  } else {
    cell.response.add_transposed_product(factor, rows, scratch_.data());
  }
  scatter_add(scratch_.data(), cell.rows, sums);
}

void Jacobian::add_displacements(double factor, std::span<const double> from, std::span<double> to) const {
  const double derivative = factor * equations_.displacement_derivative() / equations_.units().time;
  for (const auto& [index, velocity] : layout_.displacement_pairs()) {
    if (index < layout_.state_count()) to[index] += derivative * from[velocity];
  }
}

void Jacobian::condense(Vec right_side, Vec traces, Vec solution) {
  const Event::Scope scope(substituting_);
  const ReadEntries b(right_side);
  const WriteEntries x(solution);
  std::ranges::copy(b, x.begin());
  std::ranges::fill(local_, 0);
  for (const Condensed& cell : cells_) {
    std::fill_n(&x[cell.first], cell.own, 0.0);
    cell.inverse.add_product(1, &b[cell.first], &x[cell.first]);
    add_coupling(cell, -1, &x[cell.first], &b[cell.first], local_);
  }
  layout_.reduce_ghosts(local_);
  const WriteEntries g(traces);
  for (std::size_t i = 0; i < g.size(); ++i) g[i] = b[i] + local_[i];
  check(PetscLogFlops(2 * stored_count_));
}

void Jacobian::back_substitute(Vec right_side, Vec traces, Vec solution) {
  const Event::Scope scope(substituting_);
  const ReadEntries b(right_side);
  const ReadEntries t(traces);
  const WriteEntries x(solution);
  std::ranges::copy(t, x.begin());
  load_traces(t);
  for (const Condensed& cell : cells_) {
    add_response(cell, -1, &x[cell.first]);
    restore_divergence(cell, &b[cell.first], &x[cell.first]);
  }
  add_displacements(1, x, x);
}

// With e = x + A^-1 B t, the product is A e in the cell's rows and S t + C e in those of the traces.
void Jacobian::multiply(Vec x, Vec y) {
  const ReadEntries from(x);
  const WriteEntries to(y);
  std::ranges::copy(from, to.begin());
  load_traces(from);
  std::vector<double> sums(local_.size());
  std::vector<double> own;
  std::vector<double> A;
  for (const Condensed& cell : cells_) {
    const int count = cell.own;
    own.assign(&from[cell.first], &from[cell.first] + count);
    add_response(cell, 1, own.data());
    A.resize(cell.inverse.size());
    cell.inverse.load({A.data(), count, count});
    invert({A.data(), count, count});
    std::fill_n(&to[cell.first], count, 0.0);
    add_product(1, {A.data(), count, count}, own.data(), &to[cell.first]);
    add_coupling(cell, 1, own.data(), &to[cell.first], sums);
  }
  layout_.reduce_ghosts(sums);
  add_displacements(-1, from, to);

  Owned<Vec> traces;
  Owned<Vec> product;
  check(MatCreateVecs(condensed(), traces.out(), product.out()));
  std::copy_n(from.begin(), layout_.trace_count(), WriteEntries(traces).begin());
  check(MatMult(condensed(), traces, product));
  const ReadEntries rows(product);
  for (std::size_t i = 0; i < rows.size(); ++i) to[i] = rows[i] + sums[i];
}

}  // namespace piola
