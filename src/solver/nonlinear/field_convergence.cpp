#include "piola/solver/nonlinear/field_convergence.hpp"

#include <algorithm>

#include "piola/petsc/arrays.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

enum : std::uint8_t { fluid_field, interface_field, first_material };

/// Of a field's size: an error that is always small enough, and the most that round-off may leave.
constexpr double negligible = 1e-9, tolerable = 1e-4;
/// Of the whole state's size: updates of a field that is itself round-off, such as a prestressed wall at rest.
constexpr double noise = 1e-12, noise_when_exact = 1e-9;

}  // namespace

FieldConvergence::FieldConvergence(const Model& model)
    : model_(model), fields_(first_material + model.setup.solids.size() + model.lumped.size()) {
  const Layout& layout = model.layout;
  // The least and the greatest field among the cells that hold each unknown.
  std::vector<double> least(layout.local_count(), HUGE_VAL);
  std::vector<double> greatest(layout.local_count(), -HUGE_VAL);
  for (PetscInt cell = 0; cell < std::ssize(model.mesh.cells); ++cell) {
    const bool is_fluid = model.mesh.cells[cell].region == Region::fluid;
    const auto field = is_fluid ? +fluid_field : first_material + model.solid(cell).number;
    for (const PetscInt i : layout.closure(cell)) {
      least[i] = std::min(least[i], static_cast<double>(field));
      greatest[i] = std::max(greatest[i], static_cast<double>(field));
    }
  }
  layout.reduce_ghosts(least, MPI_MIN);
  layout.reduce_ghosts(greatest, MPI_MAX);
  for (int n = 0; n < std::ssize(model.lumped); ++n) {
    const auto own = static_cast<double>(fields_.size() - model.lumped.size() + n);
    least[layout.lumped(n)] = greatest[layout.lumped(n)] = model.lumped[n].differential ? own : +fluid_field;
  }
  for (PetscInt i = 0; i < layout.state_count(); ++i) {
    const int field = least[i] == greatest[i] ? static_cast<int>(least[i]) : +interface_field;
    const Unknown kind = layout.kind(i);
    const bool is_pressure =
        kind == Unknown::pressure_cell || kind == Unknown::pressure_trace || kind == Unknown::lumped;
    if (runs_.empty() || runs_.back().field != field || runs_.back().is_pressure != is_pressure) {
      runs_.push_back({i, i, field, is_pressure});
    }
    ++runs_.back().end;
  }
}

void FieldConvergence::begin(Vec residual) {
  observe(residual, residual, residual);
  for (Norms& field : fields_) field = {.first_residual = field.residual, .residual = field.residual};
  iterations_ = 0;
}

void FieldConvergence::observe(Vec state, Vec state_before, Vec residual) {
  const ReadEntries x(state);
  const ReadEntries before(state_before);
  const ReadEntries r(residual);
  std::vector<double> squares(4 * fields_.size());
  for (const auto& [first, end, field, is_pressure] : runs_) {
    std::array<double, 3> sums{};
    for (PetscInt i = first; i < end; ++i) {
      sums = {sums[0] + r[i] * r[i], sums[1] + (x[i] - before[i]) * (x[i] - before[i]), sums[2] + x[i] * x[i]};
    }
    for (int k = 0; k < 3; ++k) squares[4 * field + k] += sums[k];
    if (!is_pressure) squares[4 * field + 3] += sums[2];
  }
  reduce_in_place(model_.mesh.comm, squares, MPI_SUM);
  const double* square = squares.data();
  for (Norms& field : fields_) {
    field.residual_before = std::exchange(field.residual, std::sqrt(*square++));
    field.update = std::sqrt(*square++);
    field.state = std::sqrt(*square++);
    field.motion = std::sqrt(*square++);
    field.all_updates += field.update;
  }
  ++iterations_;
}

FieldConvergence::Verdict FieldConvergence::judge(double tolerance, bool exact) const {
  double whole_state = 0;
  for (const Norms& field : fields_) whole_state = std::hypot(whole_state, field.state);
  Verdict verdict;
  for (int number = 0; number < std::ssize(fields_); ++number) {
    const Norms& field = fields_[number];
    const double theta = field.residual < field.residual_before ? field.residual / field.residual_before : 1;
    const double error = theta * field.update;
    const double allowed = std::max(tolerance * field.all_updates, negligible * field.state);
    const double most =
        number == fluid_field ? std::max(tolerance * field.motion, 0.1 * noise * whole_state) : HUGE_VAL;
    const double target = std::min(most, std::max(tolerance * field.first_residual, field.residual * allowed / error));
    if (field.residual <= most && (field.residual <= tolerance * field.first_residual || error <= allowed)) continue;
    // A field that starts without a residual gains one from its neighbours' first update.
    const bool stalled = iterations_ > 1 && theta > 0.5;
    const double round_off = exact ? std::max(tolerable * field.state, noise_when_exact * whole_state) : 0;
    if (stalled && field.update <= std::max(round_off, noise * whole_state)) continue;

    verdict.converged = false;
    verdict.target = std::min(verdict.target, target);
    if (iterations_ > 1) verdict.contraction = std::max(verdict.contraction, theta);
    if (stalled && exact && field.update > verdict.stalled_update * field.state) {
      verdict.stalled_field = number;
      verdict.stalled_update = field.update / field.state;
    }
  }
  return verdict;
}

std::string FieldConvergence::name(int field) const {
  if (field == fluid_field) return "the flow";
  const auto lumped = field - (std::ssize(fields_) - std::ssize(model_.lumped));
  return lumped >= 0 ? model_.lumped[lumped].name : "the solid's motion";
}

}  // namespace piola
