#include <algorithm>
#include <cmath>

#include "piola/element/nodal.hpp"
#include "piola/physics/solid.hpp"
#include "piola/physics/solid/fields.hpp"

namespace piola {
namespace {

constexpr int lanes = SolidFields::lanes;

/// The factor phi on the penalty, from the integrals of P and of mu_s over the cell.
struct Stiffening {
  Stiffening() = default;
  Stiffening(const Tensor& stress, double modulus) {
    constexpr double onset = 0.25, growth = 4;
    const double x = std::sqrt(contract(stress, stress)) / modulus;
    if (x <= onset) return;
    factor = 1 + growth * (x - onset) * (x - onset) / x;
    derivative = (growth * (1 - onset * onset / (x * x)) / (x * modulus * modulus)) * stress;
  }

  double factor = 1;
  Tensor derivative{};  ///< with respect to the integral of P
};

template <int D>
class SolidKernelIn final : public SolidKernel {
 public:
  SolidKernelIn(int order, bool continuous_traces) : operators_(D, order, continuous_traces) {
    for (int m = 0; m < at_.low_count; ++m) {
      for (int n = 0; n <= m; ++n) {
        for (int q = 0; q < at_.size(); ++q) pair_values_.push_back(basis_(q, m) * basis_(q, n));
      }
    }
  }

  [[nodiscard]] const SolidOperators& operators() const override { return operators_; }

  bool residual(const SolidCell& cell, const double* acceleration, double* result) override {
    fields_.evaluate(cell);
    const SolidOperators::View& view = fields_.view();
    // Stress: (P, H(z, zb)).
    const Matrix stresses = point_space_.zeros(at_.size(), D * lanes);
    Tensor whole{};
    for (int q = 0; q < at_.size(); ++q) {
      const PointLaw& point = fields_.points()[q];
      const Tensor P = point.stress();
      if (point.is_inverted(P)) return false;
      const double dx = view.volume(q);
      whole = whole + dx * P;
      for (int c = 0; c < D * D; ++c) stresses(q, c / D * lanes + c % D) = dx * P[c % D][c / D];
    }
    const Matrix moments = moment_space_.zeros(at_.low_count * D, lanes);
    add_transposed_product(basis_, stresses, {moments.data, at_.low_count, D * lanes});
    fields_.map_directions(moments, true);
    const Matrix forces = force_space_.zeros(operators_.columns, lanes);
    add_transposed_product(view.gradient, moments, forces);

    add_momentum(acceleration, forces);                                           // inertia
    add_penalty(cell, stiffening(cell, whole).factor, cell.retardation, forces);  // penalty
    for (int s = 0; s < forces.rows; ++s) std::copy_n(&forces(s, 0), D, result + s * D);
    return true;
  }

  // Stress: (dP/dH H(trial), H(test)) is G^T T G for each pair of components, where G is the matrix of the weak
  // gradient and T comes from `tangent_moments`.
  void jacobian(const SolidCell& cell, Matrix result) override {
    fields_.evaluate(cell);
    const int columns = operators_.columns;
    const ConstMatrix G = physical_gradient();
    const Matrix T = tangent_moments();
    const Matrix by_component = half_space_.zeros(G.rows * D * D, columns);
    add_product(1, {T.data, by_component.rows, G.rows}, G, by_component);
    const Matrix by_node = interleaved_space_.zeros(G.rows * D, columns * D);
    for (int r = 0; r < by_node.rows; ++r) {
      const double* from = &by_component(r * D, 0);
      double* to = &by_node(r, 0);
      for (int t = 0; t < columns; ++t) {
        for (int k = 0; k < D; ++k) to[t * D + k] = from[k * columns + t];
      }
    }
    set_zero(result);
    for (int i = 0; i < D; ++i) add_transposed_product(G, component_rows(by_node, i), component_rows(result, i));
    const Stiffening phi = stiffening(cell);
    add_inertia_and_penalty_derivatives(cell, phi.factor, result);
    if (phi.factor > 1) add_stiffening_change(cell, phi, by_node, result);
  }

  [[nodiscard]] double energy(const SolidCell& cell) override {
    fields_.evaluate(cell);
    double sum = add_penalty(cell, stiffening(cell).factor, 0, force_space_.zeros(operators_.columns, lanes));
    for (int q = 0; q < at_.size(); ++q) sum += fields_.view().volume(q) * fields_.points()[q].energy();
    const Matrix momenta = force_space_.zeros(size_.nodes, lanes);
    add_momentum(cell.velocity, momenta);
    for (int a = 0; a < size_.cell_vector; ++a) sum += momenta(a / D, a % D) * cell.velocity[a] / 2;
    return sum;
  }

  void sample(const SolidCell& cell, const SamplePoints& points, std::span<const MaterialData> data,
              std::span<SolidSample> samples) override {
    fields_.evaluate(cell, points, data);
    for (int q = 0; q < points.size(); ++q) {
      samples[q] = fields_.points()[q].sample();
      if (cell.prestrain != nullptr) samples[q].unloaded_displacement = -1 * interpolate(points, q, cell.prestrain, D);
    }
  }

  [[nodiscard]] double residual_flops() const override {
    const int penalty = size_.facets * size_.trace_nodes * size_.trace_nodes;
    return 2.0 * D * (2 * at_.low_count * D * (operators_.columns + at_.size()) + penalty + size_.nodes * size_.nodes);
  }
  [[nodiscard]] double jacobian_flops() const override {
    const int rows = at_.low_count * D;
    return 2.0 * D * D *
           (rows * operators_.columns * (rows + operators_.columns) + D * D * static_cast<int>(pair_values_.size()));
  }

 private:
  /// Every D-th row, from the i-th on.
  static Matrix component_rows(Matrix A, int i) { return {&A(i, 0), A.rows / D, A.columns, D * A.stride}; }

  /// Adds (rho_s a, z), for a field `a` on the cell's own nodes.
  void add_momentum(const double* a, Matrix sums) {
    const Matrix padded = moment_space_.zeros(size_.nodes, lanes);
    for (int n = 0; n < size_.nodes; ++n) std::copy_n(a + n * D, D, &padded(n, 0));
    const auto& [factor, mass] = fields_.view().mass;
    add_product(factor, mass, padded, sums.block(0, 0, size_.nodes, lanes));
  }

  /// `stress` is the integral of P. In plane strain, its part across the plane buckles nothing.
  [[nodiscard]] Stiffening stiffening(const SolidCell& cell, Tensor stress) const {
    if (!cell.stiffens_penalty) return {};
    if (D == 2) stress[2][2] = 0;
    double modulus = 0;
    for (int q = 0; q < at_.size(); ++q)
      modulus += fields_.view().volume(q) * cell.data[cell.data.size() > 1 ? q : 0].mu;
    return {stress, modulus};
  }
  [[nodiscard]] Stiffening stiffening(const SolidCell& cell) const {
    Tensor stress{};
    for (int q = 0; q < at_.size() && cell.stiffens_penalty; ++q) {
      stress = stress + fields_.view().volume(q) * fields_.points()[q].stress();
    }
    return stiffening(cell, stress);
  }

  /// Adds the penalty's forces at phi = 1 times the derivative of phi. `moment_changes` has the derivatives of the
  /// integrals of psi_m P[i][j] in row (m, j, i), and the psi_m sum to 1.
  void add_stiffening_change(const SolidCell& cell, const Stiffening& phi, ConstMatrix moment_changes, Matrix result) {
    const Matrix change = half_space_.zeros(1, result.columns);
    for (int r = 0; r < moment_changes.rows; ++r) {
      const double weight = phi.derivative[r % D][r / D % D];
      for (int c = 0; c < change.columns; ++c) change(0, c) += weight * moment_changes(r, c);
    }
    const Matrix forces = force_space_.zeros(operators_.columns, lanes);
    add_penalty(cell, 1, cell.retardation, forces);
    for (int r = 0; r < result.rows; ++r) {
      const double force = forces(r / D, r % D);
      for (int c = 0; c < result.columns; ++c) result(r, c) += force * change(0, c);
    }
  }

  /// Adds <phi mu_s s (a - ab), z - zb> for a = displacement + prestrain + retardation * velocity, and returns its
  /// energy.
  double add_penalty(const SolidCell& cell, double phi, double retardation, Matrix forces) {
    const int count = size_.trace_nodes;
    const Matrix jumps = point_space_.zeros(size_.facets * count, lanes);
    const Matrix tractions = moment_space_.zeros(jumps.rows, lanes);
    const auto add_jumps = [&](double factor, const double* field) {
      for_each_trace_node([&](int row, int own, int trace) {
        for (int i = 0; i < D; ++i) jumps(row, i) += factor * (field[trace * D + i] - field[own * D + i]);
      });
    };
    add_jumps(1, cell.displacement);
    if (cell.prestrain != nullptr) add_jumps(1, cell.prestrain);
    if (retardation > 0) add_jumps(retardation, cell.velocity);
    for (int f = 0; f < size_.facets; ++f) {
      const auto& [factor, penalty] = fields_.view().penalty[f];
      add_product(phi * factor, penalty, jumps.block(f * count, 0, count, lanes),
                  tractions.block(f * count, 0, count, lanes));
    }
    Point work{};
    for_each_trace_node([&](int row, int own, int trace) {
      for (int i = 0; i < D; ++i) {
        const double traction = tractions(row, i);
        forces(trace, i) += traction;
        forces(own, i) -= traction;
        work[i] += traction * jumps(row, i);
      }
    });
    return (work[0] + work[1] + work[2]) / 2;
  }

  /// Calls `visit(running number, column of the cell's node, column of the trace's node)` for each node of each facet.
  template <class Visit>
  void for_each_trace_node(const Visit& visit) const {
    int row = 0;
    for (int f = 0; f < size_.facets; ++f) {
      const int* own = operators_.tables.on_side[f].data();
      for (int n = 0; n < size_.trace_nodes; ++n) visit(row++, own[n], operators_.trace_column(f, n));
    }
  }

  void add_inertia_and_penalty_derivatives(const SolidCell& cell, double phi, Matrix result) const {
    const auto add = [&result](int row, int column, double value) {
      for (int i = 0; i < D; ++i) result(row * D + i, column * D + i) += value;
    };
    const auto& [density, mass] = fields_.view().mass;
    for (int n = 0; n < size_.nodes; ++n) {
      for (int l = 0; l < size_.nodes; ++l) add(n, l, cell.shift * cell.shift * density * mass(n, l));
    }
    for (int f = 0; f < size_.facets; ++f) {
      const auto& [factor, penalty] = fields_.view().penalty[f];
      const int* own = operators_.tables.on_side[f].data();
      for (int n = 0; n < size_.trace_nodes; ++n) {
        for (int l = 0; l < size_.trace_nodes; ++l) {
          const double entry = (1 + cell.retardation * cell.shift) * phi * factor * penalty(n, l);
          add(operators_.trace_column(f, n), operators_.trace_column(f, l), entry);
          add(operators_.trace_column(f, n), own[l], -entry);
          add(own[n], operators_.trace_column(f, l), -entry);
          add(own[n], own[l], entry);
        }
      }
    }
  }

  /// The weak gradient's operator, along X also for a straight cell.
  ConstMatrix physical_gradient() {
    const SolidOperators::View& view = fields_.view();
    if (view.inverse_map == nullptr) return view.gradient;
    const Matrix G = gradient_space_.zeros(view.gradient.rows, view.gradient.columns);
    for (int first = 0; first < G.rows; first += D) {
      add_transposed_product({view.inverse_map, D, D, 3}, view.gradient.block(first, 0, D, G.columns),
                             G.block(first, 0, D, G.columns));
    }
    return G;
  }

  /// The place of a pair of the gradient's basis functions in `pair_values_`.
  static int pair_of(int m, int n) { return m > n ? m * (m + 1) / 2 + n : n * (n + 1) / 2 + m; }

  /// The integral of psi_m psi_n dP[i][j] / dH[k][l], in row (m, j, i) and column (k, n, l).
  Matrix tangent_moments() {
    constexpr int entries = D * D * D * D;
    const int lows = at_.low_count;
    // A row for each point: dP/dH in the order (j, i, k, l), dP/dp in the order (j, i), and the derivative of the
    // volumetric constraint in the order (k, l).
    const Matrix values = point_space_.zeros(at_.size(), entries + (fields_.has_pressure() ? 2 * D * D : 0));
    for (int q = 0; q < at_.size(); ++q) {
      const PointLaw& point = fields_.points()[q];
      const double dx = fields_.view().volume(q);
      const Tangent A = point.tangent(D);
      double* row = &values(q, 0);
#pragma GCC unroll 81
      for (int c = 0; c < entries; ++c) row[c] = dx * A.along(c / D % D, c % D)[c / (D * D) % D][c / (D * D * D)];
      if (!fields_.has_pressure()) continue;
      const Tensor by_pressure = point.pressure_derivative();
      const Tensor of_constraint = point.constraint_derivative();
      for (int c = 0; c < D * D; ++c) {
        row[entries + c] = dx * by_pressure[c % D][c / D];
        row[entries + D * D + c] = dx * of_constraint[c / D][c % D];
      }
    }
    const Matrix pairs = moment_space_.zeros(lows * (lows + 1) / 2, values.columns);
    add_product(1, {pair_values_.data(), pairs.rows, at_.size()}, values, pairs);
    const Matrix T = tangent_space_.zeros(lows * D * D, D * lows * D);
    for (int m = 0; m < lows; ++m) {
      for (int n = 0; n < lows; ++n) {
        const double* from = &pairs(pair_of(m, n), 0);
        double* to = &T(m * D * D, n * D);
        for (int r = 0; r < D * D * D; ++r) std::copy_n(from + r * D, D, to + r * lows * D);
      }
    }
    if (fields_.has_pressure()) add_pressure_change(pairs.block(0, entries, pairs.rows, 2 * D * D), T);
    return T;
  }

  /// Static condensation of the pressure: T gains B^T C^-1 Q. C is the matrix (compliance p, q); B and Q are the
  /// moments in `pairs` of dP/dp and of the derivative of the volumetric constraint.
  void add_pressure_change(ConstMatrix pairs, Matrix T) {
    const int lows = at_.low_count;
    const Matrix B = half_space_.zeros(lows, T.rows);
    const Matrix Q = interleaved_space_.zeros(lows, T.columns);
    for (int a = 0; a < lows; ++a) {
      for (int m = 0; m < lows; ++m) {
        const double* from = &pairs(pair_of(a, m), 0);
        std::copy_n(from, D * D, &B(a, m * D * D));
        for (int k = 0; k < D; ++k) std::copy_n(from + D * D + k * D, D, &Q(a, (k * lows + m) * D));
      }
    }
    const Matrix pressure_change = force_space_.zeros(lows, T.columns);
    add_product(1, fields_.inverse_compliance(), Q, pressure_change);
    add_transposed_product(B, pressure_change, T);
  }

  SolidOperators operators_;
  const CellSizes& size_ = operators_.size;
  const WeightedPoints& at_ = operators_.tables.cell;
  ConstMatrix basis_{at_.low_values.data(), at_.size(), at_.low_count};  ///< psi, of degree k - 1, at the points
  std::vector<double> pair_values_;  ///< the products of two of its functions, a row for each pair
  SolidFields fields_{operators_};
  Workspace point_space_, moment_space_, force_space_, gradient_space_, tangent_space_, half_space_, interleaved_space_;
};

}  // namespace

std::unique_ptr<SolidKernel> make_solid_kernel(int dim, int order, bool continuous_traces) {
  if (dim == 2) return std::make_unique<SolidKernelIn<2>>(order, continuous_traces);
  return std::make_unique<SolidKernelIn<3>>(order, continuous_traces);
}

}  // namespace piola
