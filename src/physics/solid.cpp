#include "piola/physics/solid.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "piola/element/nodal.hpp"
#include "piola/physics/cell_sizes.hpp"

namespace piola {
namespace {

double bulk_penalty_of(const SolidCell& cell) { return cell.small_strain ? 0 : cell.material->bulk_penalty(); }

/// The material at a point, with the stress that it carries at rest.
///
/// At large strain the dilation has a higher degree than the weak gradient, and a penalty on all of it would lock. So
/// the penalty acts on its projection on the gradient's basis, which the derivative here holds fixed.
struct PointLaw {
  const SolidCell& cell;
  double projected_dilation = 0;
  Tensor prestress{};
  double bulk = bulk_penalty_of(cell);

  [[nodiscard]] bool turns_prestress() const { return cell.prestrain != nullptr && !cell.material->is_linear(); }
  [[nodiscard]] Tensor stress(const Tensor& H) const {
    if (cell.small_strain) return cell.material->stress_derivative({}, H);
    Tensor own = cell.material->stress(H) + prestress;
    if (bulk > 0) own = own + bulk * (projected_dilation - dilation_of(H)) * cofactor(identity_tensor + H);
    return turns_prestress() ? own + H * prestress : own;
  }
  [[nodiscard]] Tensor stress_derivative(const Tensor& H, const Tensor& dH) const {
    Tensor own = cell.material->stress_derivative(cell.small_strain ? Tensor{} : H, dH);
    if (bulk > 0) {
      const Tensor areas = cofactor(identity_tensor + H);
      const Tensor change = cofactor(identity_tensor + H + dH) - areas - cofactor(dH);
      own = own + bulk * ((projected_dilation - dilation_of(H)) * change - contract(areas, dH) * areas);
    }
    return turns_prestress() ? own + dH * prestress : own;
  }
  [[nodiscard]] double energy(const Tensor& H) const {
    return cell.material->energy(H) + bulk * (std::pow(projected_dilation, 2) - std::pow(dilation_of(H), 2)) / 2 +
           contract(prestress, turns_prestress() ? H + 0.5 * (transpose(H) * H) : H);
  }
};

/// Every operator acts on each component alike, so they are stored for one: NS scalar unknowns, the cell's first.
template <int D, int K>
class FixedSolidKernel final : public SolidKernel {
  static constexpr CellSizes size{D, K};
  static constexpr int NB = size.nodes, NP = size.low_nodes, NT = size.trace_nodes, NS = size.solid / D;
  // Where each operator starts: the weak gradient, by (node, direction); stabilisation, by facet; mass; the inverse
  // mass of the gradient's basis; the points' volumes.
  static constexpr int gradient_at = 0, penalty_at = NP * D * NS, mass_at = penalty_at + size.facets * NT * NT;
  static constexpr int low_inverse_at = mass_at + NB * NB, volumes_at = low_inverse_at + NP * NP;

  /// Weak gradients at the nodes of their basis: [node * D + direction][component].
  struct Gradients {
    double now[NP * D][D];
    double before[NP * D][D];
    double dilation[NP];  ///< of `now`, projected; only for a material with a bulk penalty
  };

 public:
  [[nodiscard]] int operator_count() const override { return volumes_at + tables_.cell.size(); }

  void prepare(const double* nodes, double penalty, double* operators) const override {
    std::fill_n(operators, operator_count(), 0.0);
    std::vector<double> moments(NP * D * NS);
    double* low_mass = operators + low_inverse_at;
    const WeightedPoints& at = tables_.cell;
    for (int q = 0; q < at.size(); ++q) {
      const Tensor G = cell_jacobian(at, q, nodes, D);
      const Tensor to_physical = transpose(inverse(G));
      const double dx = operators[volumes_at + q] = at.weights[q] * std::abs(determinant(G));
      const double* low = &at.low_values[q * NP];
      for (int c = 0; c < NP * NP; ++c) low_mass[c] += dx * low[c / NP] * low[c % NP];
      for (int n = 0; n < NB; ++n) {
        const Point slope = to_physical * at.gradients[q * NB + n];
        for (int c = 0; c < NP * D; ++c) moments[c * NS + n] += dx * low[c / D] * slope[c % D];
        for (int l = 0; l < NB; ++l)
          operators[mass_at + n * NB + l] += dx * at.values[q * NB + n] * at.values[q * NB + l];
      }
    }
    for (int f = 0; f < size.facets; ++f) {
      prepare_side(nodes, f, penalty * tables_.inverse_diameter(nodes, f), moments.data(),
                   operators + penalty_at + f * NT * NT);
    }
    invert({low_mass, NP, NP});
    add_product(1, {low_mass, NP, NP}, {moments.data(), NP, D * NS}, {operators + gradient_at, NP, D * NS});
  }

  void residual(const SolidCell& cell, const double* acceleration, double* rows) const override {
    const Gradients gradients = weak_gradients(cell);
    double moments[NP * D][D] = {};
    for (int q = 0; q < tables_.cell.size(); ++q) {
      const double* low = &tables_.cell.low_values[q * NP];
      const Tensor P = law_at(cell, gradients, low).stress(at_point(gradients.now, low));
      for (int c = 0; c < NP * D; ++c) {
        for (int i = 0; i < D; ++i) moments[c][i] += cell.operators[volumes_at + q] * low[c / D] * P[i][c % D];
      }
    }
    double sums[D][NS] = {};
    add_transposed<NP * D, NS>(1, cell.operators + gradient_at, &moments[0][0], sums);
    add_springs(cell, sums);
    add_transposed<NB, NB>(cell.density, cell.operators + mass_at, acceleration, sums);
    for (int a = 0; a < size.solid; ++a) rows[a] = sums[a % D][a / D];
  }

  void jacobian(const SolidCell& cell, double acceleration_slope, Matrix result) override {
    gather_tangents(cell);
    const ConstMatrix gradient{cell.operators + gradient_at, NP * D, NS};
    for (int i = 0; i < D; ++i) {
      for (int k = 0; k < D; ++k) {
        const Matrix half{half_.data(), NP * D, NS};
        const Matrix block{block_.data(), NS, NS};
        set_zero(half);
        set_zero(block);
        add_product(1, tangent(i, k), gradient, half);
        add_transposed_product(gradient, half, block);
        for (int s = 0; s < NS; ++s) {
          for (int t = 0; t < NS; ++t) result(s * D + i, t * D + k) = block(s, t);
        }
      }
      for (int c = 0; c < NB * NB; ++c) {
        result(c / NB * D + i, c % NB * D + i) += acceleration_slope * cell.density * cell.operators[mass_at + c];
      }
    }
    add_spring_stiffness(cell, result);
  }

  [[nodiscard]] double energy(const SolidCell& cell, const double* velocity) const override {
    const Gradients gradients = weak_gradients(cell);
    double sum = 0;
    for (int q = 0; q < tables_.cell.size(); ++q) {
      const double* low = &tables_.cell.low_values[q * NP];
      sum += cell.operators[volumes_at + q] * law_at(cell, gradients, low).energy(at_point(gradients.now, low));
    }
    double forces[D][NS] = {};
    sum += add_springs(cell, forces);
    double momenta[D][NS] = {};
    add_transposed<NB, NB>(cell.density, cell.operators + mass_at, velocity, momenta);
    for (int a = 0; a < size.cell_vector; ++a) sum += momenta[a % D][a / D] * velocity[a] / 2;
    return sum;
  }

  [[nodiscard]] Tensor cauchy_stress(const SolidCell& cell, const double* low_values) const override {
    const Gradients gradients = weak_gradients(cell);
    const Tensor H = at_point(gradients.now, low_values);
    const Tensor P = law_at(cell, gradients, low_values).stress(H);
    const Tensor F = identity_tensor + H;
    return cell.material->is_linear() ? P : (1 / determinant(F)) * (P * transpose(F));
  }

  [[nodiscard]] double residual_flops() const override {
    return 2.0 * D * (2 * NP * D * NS + size.facets * NT * NT + NB * NB + 2 * tables_.cell.size() * NP * D);
  }
  [[nodiscard]] double jacobian_flops() const override {
    return 2.0 * D * D * NP * D * (NS * (NP * D + NS) + tables_.cell.size() * NP * D);
  }

 private:
  void prepare_side(const double* nodes, int f, double penalty, double* moments, double* springs) const {
    for (int q = 0; q < tables_.trace.size(); ++q) {
      const Tensor G = cell_jacobian(tables_.sides[f], q, nodes, D);
      const Point area = std::copysign(tables_.trace.weights[q], determinant(G)) * (cofactor(G) * tables_.normals[f]);
      // The moments and the springs act on the jump: the trace less the cell.
      const double* shapes = &tables_.trace.values[q * NT];
      for (int n = 0; n < NT; ++n) {
        for (int c = 0; c < NP * D; ++c) {
          const double moment = tables_.sides[f].low_values[q * NP + c / D] * area[c % D] * shapes[n];
          moments[c * NS + NB + f * NT + n] += moment;
          moments[c * NS + tables_.on_side[f][n]] -= moment;
        }
      }
      for (int c = 0; c < NT * NT; ++c) springs[c] += penalty * norm(area) * shapes[c / NT] * shapes[c % NT];
    }
  }

  /// sums += factor A^T x, for each of x's D interleaved components.
  template <int rows, int columns>
  static void add_transposed(double factor, const double* A, const double* x, double (&sums)[D][NS]) {
    for (int r = 0; r < rows; ++r) {
      for (int i = 0; i < D; ++i) {
        for (int c = 0; c < columns; ++c) sums[i][c] += factor * x[r * D + i] * A[r * columns + c];
      }
    }
  }

  /// Adds the forces of the stabilisation, which ties each trace to the cell, and returns its energy.
  double add_springs(const SolidCell& cell, double (&sums)[D][NS]) const {
    double energy = 0;
    for (int f = 0; f < size.facets; ++f) {
      const double* springs = cell.operators + penalty_at + f * NT * NT;
      for (int i = 0; i < D; ++i) {
        double jump[NT];
        for (int n = 0; n < NT; ++n) {
          const int trace = (NB + f * NT + n) * D + i;
          const int inner = tables_.on_side[f][n] * D + i;
          jump[n] = cell.displacement[trace] - cell.displacement[inner];
          if (cell.prestrain != nullptr) jump[n] += cell.prestrain[trace] - cell.prestrain[inner];
        }
        for (int n = 0; n < NT; ++n) {
          const double force = std::inner_product(jump, jump + NT, springs + n * NT, 0.0);
          sums[i][NB + f * NT + n] += force;
          sums[i][tables_.on_side[f][n]] -= force;
          energy += force * jump[n] / 2;
        }
      }
    }
    return energy;
  }

  void add_spring_stiffness(const SolidCell& cell, Matrix result) const {
    for (int f = 0; f < size.facets; ++f) {
      const int traces = (NB + f * NT) * D;
      for (int c = 0; c < NT * NT; ++c) {
        const double spring = cell.operators[penalty_at + f * NT * NT + c];
        const int row = tables_.on_side[f][c / NT] * D;
        const int column = tables_.on_side[f][c % NT] * D;
        for (int i = 0; i < D; ++i) {
          result(traces + c / NT * D + i, traces + c % NT * D + i) += spring;
          result(traces + c / NT * D + i, column + i) -= spring;
          result(row + i, traces + c % NT * D + i) -= spring;
          result(row + i, column + i) += spring;
        }
      }
    }
  }

  [[nodiscard]] Gradients weak_gradients(const SolidCell& cell) const {
    Gradients result{};
    const auto apply = [&cell](const double* closure, double(&gradient)[NP * D][D]) {
      for (int s = 1; s < NS; ++s) {
        for (int c = 0; c < NP * D; ++c) {
          const double entry = cell.operators[gradient_at + c * NS + s];
          for (int i = 0; i < D; ++i) gradient[c][i] += entry * (closure[s * D + i] - closure[i]);
        }
      }
    };
    apply(cell.displacement, result.now);
    if (cell.prestrain != nullptr) apply(cell.prestrain, result.before);
    if (bulk_penalty_of(cell) > 0) project_dilation(cell, result);
    return result;
  }

  void project_dilation(const SolidCell& cell, Gradients& gradients) const {
    double moments[NP] = {};
    for (int q = 0; q < tables_.cell.size(); ++q) {
      const double* low = &tables_.cell.low_values[q * NP];
      const double swelling = cell.operators[volumes_at + q] * dilation_of(at_point(gradients.now, low));
      for (int m = 0; m < NP; ++m) moments[m] += low[m] * swelling;
    }
    add_product(1, {cell.operators + low_inverse_at, NP, NP}, moments, gradients.dilation);
  }

  static Tensor at_point(const double (&gradient)[NP * D][D], const double* low) {
    Tensor H{};
    for (int m = 0; m < NP; ++m) {
      for (int j = 0; j < D; ++j) {
        for (int i = 0; i < D; ++i) H[i][j] += low[m] * gradient[m * D + j][i];
      }
    }
    return H;
  }

  static PointLaw law_at(const SolidCell& cell, const Gradients& gradients, const double* low) {
    const double dilation = std::inner_product(low, low + NP, gradients.dilation, 0.0);
    if (cell.prestrain == nullptr) return {cell, dilation};
    return {cell, dilation, cell.material->stress_derivative({}, at_point(gradients.before, low))};
  }

  /// The moments of the change of the stress's row i along the weak gradient's row k.
  Matrix tangent(int i, int k) { return {&tangents_[(i * D + k) * NP * D * NP * D], NP * D, NP * D}; }

  void gather_tangents(const SolidCell& cell) {
    const Gradients gradients = weak_gradients(cell);
    std::fill(tangents_.begin(), tangents_.end(), 0.0);
    for (int q = 0; q < tables_.cell.size(); ++q) {
      const double* low = &tables_.cell.low_values[q * NP];
      const PointLaw law = law_at(cell, gradients, low);
      const Tensor H = at_point(gradients.now, low);
      for (int k = 0; k < D; ++k) {
        Tensor changes[D];
        for (int l = 0; l < D; ++l) {
          changes[l] = law.stress_derivative(H, outer(identity_tensor[k], identity_tensor[l]));
        }
        for (int c = 0; c < D * D; ++c) {
          double trial[NP * D];
          for (int b = 0; b < NP * D; ++b) {
            trial[b] = cell.operators[volumes_at + q] * low[b / D] * changes[b % D][c / D][c % D];
          }
          for (int m = 0; m < NP; ++m) {
            double* row = &tangent(c / D, k)(m * D + c % D, 0);
            for (int b = 0; b < NP * D; ++b) row[b] += low[m] * trial[b];
          }
        }
      }
    }
    if (bulk_penalty_of(cell) > 0) add_bulk_tangents(cell, gradients);
  }

  /// The part of the tangents that comes from the change of the projected dilation.
  void add_bulk_tangents(const SolidCell& cell, const Gradients& gradients) {
    double slopes[D][NP * NP * D] = {};  // of the dilation's moments, along each row of the weak gradient
    for (int q = 0; q < tables_.cell.size(); ++q) {
      const double* low = &tables_.cell.low_values[q * NP];
      const Tensor areas = cell.operators[volumes_at + q] * cofactor(identity_tensor + at_point(gradients.now, low));
      for (int c = 0; c < NP * NP * D; ++c) {
        for (int i = 0; i < D; ++i) slopes[i][c] += low[c / (NP * D)] * low[c / D % NP] * areas[i][c % D];
      }
    }
    for (int k = 0; k < D; ++k) {
      double pressures[NP * NP * D] = {};
      add_product(bulk_penalty_of(cell), {cell.operators + low_inverse_at, NP, NP}, {slopes[k], NP, NP * D},
                  {pressures, NP, NP * D});
      for (int i = 0; i < D; ++i)
        add_transposed_product({slopes[i], NP, NP * D}, {pressures, NP, NP * D}, tangent(i, k));
    }
  }

  CellTables tables_{D, K};
  std::vector<double> tangents_ = std::vector<double>(D * D * NP * D * NP * D);
  std::vector<double> half_ = std::vector<double>(NP * D * NS);
  std::vector<double> block_ = std::vector<double>(NS * NS);
};

}  // namespace

std::unique_ptr<SolidKernel> make_solid_kernel(int dim, int order) {
  return for_order(order, [dim]<int K>() -> std::unique_ptr<SolidKernel> {
    if (dim == 2) return std::make_unique<FixedSolidKernel<2, K>>();
    return std::make_unique<FixedSolidKernel<3, K>>();
  });
}

}  // namespace piola
