#include "piola/system/assembly/jacobian.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>
#include <petscksp.h>

#include "input/support.hpp"
#include "piola/petsc/arrays.hpp"

namespace piola {
namespace {

struct Problem {
  int dim;
  int order;
  std::string options;  ///< a vector's `;` starts its third component
  std::string mesh;
};

const std::string fluid = " -fluid_density 1.3 -fluid_viscosity 0.2 -fluid_force x*y, sin(x+t); y*z ";
const std::string solid = " -solid_density 2 -solid_mu 3 -solid_lambda 5 -solid_force y, x*t; 1 ";
const std::string thinning = " -fluid_model carreau_yasuda -fluid_relaxation_time 0.3 -fluid_power_index 0.4 ";
const std::string open_ends =
    " -bc_pressure_left 1+x*y -backflow 0.7 -ale_slide left -bc_slip bottom -bc_traction_top x*y, x+y; x*z"
    " -bc_support_right 2,3 ";
const std::string outlet =
    " -bc_windkessel_left 1,2,3 -bc_pressure_top 2+x*x*y -bc_clamp right -bc_displacement_bottom t*x/50, x/99; 0 ";
const std::string enclosed = " -bc_clamp right -bc_pressure_interface 1+y ";

std::string text_of(const Problem& problem) {
  std::string options = problem.options;
  for (std::size_t at = options.find(';'); at != std::string::npos; at = options.find(';')) {
    options.replace(at, problem.dim == 2 ? options.find(" -", at) - at : 1, problem.dim == 2 ? "" : ",");
  }
  const char* box = problem.dim == 2 ? "square.geo" : "cube.geo";
  return fmt::format("-mesh \"{}/meshes/{}\" -order {} {}", PIOLA_SOURCE_DIR, problem.mesh.empty() ? box : problem.mesh,
                     problem.order, options);
}

/// The equations of a case at a random state that is deformed and moving.
class Linearisation {
 public:
  Linearisation(const Case& setup, const Mesh& mesh, Regime regime)
      : model_(setup, mesh), equations_(with_prestrain(regime), regime), state_(equations_.create_state()) {
    const double shift = is_static(regime) ? 0 : 7;
    std::vector<double> values = random_fields();
    if (regime == Regime::transient) equations_.constraints().impose(std::vector<double>(values.size()), values);
    std::vector<double> history = random_fields();
    for (const auto& [index, velocity] : model_.layout.displacement_pairs())
      history[index] = values[velocity] - shift * values[index];
    const Owned<Vec> past = equations_.create_state();
    equations_.store(values, state_);
    equations_.store(history, past);
    equations_.begin({0.3, shift, 0.8}, regime == Regime::transient ? past : Vec{}, state_);
    jacobian_.emplace(equations_).update(state_);
    equations_.store(random_fields(), direction_);
  }

  void expect_derivative() {
    constexpr double step = 1e-6;
    const Owned<Vec> difference = rows_at(step);
    check(VecAXPBY(difference, -0.5 / step, 0.5 / step, rows_at(-step)));
    expect_same(product(), difference, 1e-6);
  }

  void expect_inverse() {
    Owned<Vec> traces;
    Owned<Vec> right_side;
    Owned<KSP> solver;
    PC factors = nullptr;
    check(MatCreateVecs(jacobian_->condensed(), traces.out(), right_side.out()));
    check(KSPCreate(model_.mesh.comm, solver.out()));
    check(KSPSetOptionsPrefix(solver, "inverse_"));
    check(PetscOptionsSetValue(nullptr, "-inverse_mat_mumps_icntl_14", "400"));
    check(KSPSetOperators(solver, jacobian_->condensed(), jacobian_->condensed()));
    check(KSPSetType(solver, KSPPREONLY));
    check(KSPGetPC(solver, &factors));
    check(PCSetType(factors, PCLU));
    check(PCFactorSetMatSolverType(factors, MATSOLVERMUMPS));

    const Owned<Vec> solution = equations_.create_state();
    jacobian_->condense(product(), right_side, solution);
    check(KSPSolve(solver, right_side, traces));
    jacobian_->back_substitute(product(), traces, solution);
    expect_same(solution, direction_, 1e-6);
  }

 private:
  const Model& with_prestrain(Regime regime) {
    if (model_.setup.prestress_pressure && regime != Regime::prestress) model_.prestrain = random_fields();
    return model_;
  }

  /// Displacements are small enough that no cell folds.
  std::vector<double> random_fields() {
    std::vector<double> values(model_.layout.local_count());
    for (PetscInt i = 0; i < model_.layout.state_count(); ++i) {
      const Unknown kind = model_.layout.kind(i);
      const double size = kind == Unknown::mesh || kind == Unknown::displacement ? 0.02 / model_.size.nodes : 1;
      // With coarser values two can cancel, which puts the state on the kink of the upwind term.
      values[i] = size * (static_cast<double>(dice_.below(2000000001)) / 1e9 - 1);
    }
    model_.layout.update_ghosts(values);
    return values;
  }

  Owned<Vec> rows_at(double step) {
    const Owned<Vec> moved = equations_.create_state();
    Owned<Vec> rows = equations_.create_state();
    check(VecWAXPY(moved, step, direction_, state_));
    EXPECT_FALSE(equations_.residual(moved, rows));
    return rows;
  }

  Owned<Vec> product() {
    Owned<Vec> result = equations_.create_state();
    jacobian_->multiply(direction_, result);
    return result;
  }

  /// Field by field, so that a small one cannot hide.
  void expect_same(Vec found, Vec expected, double tolerance) const {
    const ReadEntries a(found);
    const ReadEntries b(expected);
    std::array<double, static_cast<int>(Unknown::none)> errors{};
    auto sizes = errors;
    for (PetscInt i = 0; i < model_.layout.state_count(); ++i) {
      errors[static_cast<int>(model_.layout.kind(i))] += std::abs(a[i] - b[i]);
      sizes[static_cast<int>(model_.layout.kind(i))] += std::abs(b[i]);
    }
    reduce_in_place(model_.mesh.comm, errors, MPI_SUM);
    reduce_in_place(model_.mesh.comm, sizes, MPI_SUM);
    for (std::size_t kind = 0; kind < errors.size(); ++kind) {
      EXPECT_LE(errors[kind], tolerance * sizes[kind]) << "unknowns of kind " << kind;
    }
  }

  input_test::Dice dice_;
  Model model_;
  Equations equations_;
  Owned<Vec> state_, direction_ = equations_.create_state();
  std::optional<Jacobian> jacobian_;
};

/// In each regime, and the transient one in both schemes.
void expect_exact_jacobian(const Problem& problem) {
  const std::string stepping = " -ts_dt 0.2 -ts_max_steps 1";
  std::optional<Mesh> mesh;
  for (const auto& [regime, more] : {std::pair{Regime::transient, stepping},
                                     {Regime::transient, stepping + " -scheme conservative"},
                                     {Regime::steady, " -steady"},
                                     {Regime::projection, stepping},
                                     {Regime::prestress, stepping}}) {
    const std::string text = text_of(problem) + " -shape_derivatives on" + more;
    SCOPED_TRACE(fmt::format("{} in regime {}", text, static_cast<int>(regime)));
    const Case setup = read_case(PETSC_COMM_WORLD, input_test::options_in(text));
    if (regime == Regime::prestress && !setup.prestress_pressure) continue;
    if (regime == Regime::projection && !setup.fluid) continue;
    // The projection holds the lumped unknowns, and so rescales a sliding inlet between its iterations instead.
    if (regime == Regime::projection && !setup.circuit.unknowns.empty()) continue;
    if (!mesh) mesh = load_mesh(PETSC_COMM_WORLD, setup.mesh, setup.order);
    Linearisation linearisation(setup, *mesh, regime);
    linearisation.expect_derivative();
    linearisation.expect_inverse();
  }
}

TEST(Jacobian, IsExactAtEveryOrder) {
  const std::string media = fluid + solid + "-solid_model stvk";
  for (int order = 1; order <= 4; ++order) expect_exact_jacobian({2, order, media + open_ends, ""});
  for (const int order : {1, 3}) expect_exact_jacobian({3, order, media + outlet, ""});
}

TEST(Jacobian, IsExactForEveryMaterial) {
  for (const std::string law : {"linear", "neohookean", "mooney_rivlin -solid_mooney_fraction 0.3"}) {
    expect_exact_jacobian({2, 2, fmt::format("{}{}{}-solid_model {}{}", fluid, thinning, solid, law, outlet), ""});
    expect_exact_jacobian({3, 2, fmt::format("{}-fluid_regions none -solid_model {} -bc_clamp right", solid, law), ""});
  }
}

/// The large lambda makes the stress exceed mu.
TEST(Jacobian, IsExactWhereTheStressStiffensThePenalty) {
  const std::string stiff = "-fluid_regions none -solid_density 2 -solid_mu 3 -solid_lambda 900 -bc_clamp right ";
  expect_exact_jacobian({2, 2, stiff + "-solid_model stvk -solid_viscosity 0.5", ""});
  expect_exact_jacobian({3, 1, stiff + "-solid_model neohookean", ""});
}

TEST(ParallelJacobian, IsExactWithTheNeoHookeanMesh) {
  const std::string options = fluid + solid + "-ale_model neohookean" + outlet;
  for (const int dim : {2, 3}) expect_exact_jacobian({dim, 2, options, ""});
}

TEST(ParallelJacobian, IsExactWithEveryBoundaryLaw) {
  expect_exact_jacobian({2, 2, fluid + solid + "-upwind 0 -ale_model harmonic" + outlet, ""});
  expect_exact_jacobian({3, 2, fluid + thinning + solid + "-solid_model neohookean" + open_ends, ""});
}

TEST(ParallelJacobian, IsExactForAnEnclosedFluid) {
  expect_exact_jacobian({2, 2, fluid + solid + "-solid_model stvk -prestress_pressure 0.1" + enclosed, ""});
  expect_exact_jacobian({3, 1, fluid + solid + "-bc_slip top,front" + enclosed, ""});
  expect_exact_jacobian({2, 2, fluid + "-fluid_regions all -solid_regions none", ""});
}

TEST(ParallelJacobian, IsExactAtAnOpening) {
  const std::string opening = " -bc_opening_left 1+x*y -bc_opening_top 0 -ale_slide left,top -bc_clamp right";
  const std::string options = fluid + thinning + solid + opening;
  for (const int dim : {2, 3}) expect_exact_jacobian({dim, 2, options, ""});
}

TEST(ParallelJacobian, IsExactWithACircuitAndASlidingInlet) {
  const std::string circuit =
      " -bc_flowrate_left 1+a*b -ale_slide left -bc_pressure_top a*a+x*b+out_q -bc_velocity_bottom free,x; 0"
      " -bc_displacement_right t/50,free; 0 -bc_support_interface 1+y,2 -bc_support_interface_direction normal"
      " -flux_out top -flux_in left -ode_a sin(b)-a+out_q*in_p -ode_b a*a-3*b -ode_b_initial 1 ";
  for (const std::string traces : {"facet", "continuous"}) {
    expect_exact_jacobian({2, 2, fmt::format("{}{}{}-traces {}", fluid, solid, circuit, traces), ""});
  }
  expect_exact_jacobian({3, 2, fluid + solid + circuit + "-bc_slip back -traces continuous", ""});
}

TEST(ParallelJacobian, IsExactOnCurvedCells) {
  expect_exact_jacobian({2, 3, fluid + solid + "-bc_slip left -bc_support_right 2,3", "disk.geo"});
  expect_exact_jacobian({2, 2, "-manufactured large -solid_model stvk", "disk.geo"});
}

}  // namespace
}  // namespace piola
