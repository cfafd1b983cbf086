#pragma once

#include <algorithm>
#include <vector>

#include "piola/physics/fluid/residual.hpp"

namespace piola::fluid {

/// Integrates the Jacobian from evaluated fields, one trial node at a time. The integrands' derivatives at a fixed T
/// stand beside their functions in cell_terms.hpp and facet_terms.hpp, and the derivative of T in stress.hpp.
///
/// The momentum equations are kept as a D by D block for each pair of a test node and a trial node, with the trial axis
/// as the block's first index. Nodes are numbered: those of U, the distinct ones of ub, then those of eta.
template <int D>
class Jacobian {
  using Vector = PackVector<D>;
  using Block = PackTensor<D>;
  template <class T>
  using List = std::vector<T>;

 public:
  Jacobian(Fields<D>& fields, bool continuous_traces)
      : fields_(fields),
        trace_numbers_(number_trace_nodes(D, fields.size.order, continuous_traces)),
        tests_(cell_.nodes + 1 + std::ranges::max(trace_numbers_)) {}

  void integrate(bool shape_derivatives) {
    trials_ = tests_ + (shape_derivatives ? cell_.nodes : 0);
    std::ranges::fill(normal_moments_, Vector{});
    for (int j = 0; j < trials_; ++j) {
      const bool of_trace = cell_.nodes <= j && j < tests_;
      std::fill(&block(of_trace ? 0 : cell_.nodes, j), &block(0, j) + tests_, Block{});
    }
    for (int q = 0; q < cell_.points; ++q) {
      in_cell_[q].set(fields_.fluid, fields_.points[q], fields_.stress.at(q), fields_.stress.strain_at(q));
    }
    for (int l = 0; l < cell_.nodes; ++l) set_cell_terms<false>(l);
    for (int l = 0; l < cell_.nodes && shape_derivatives; ++l) set_cell_terms<true>(l);
    for (int f = 0; f <= D; ++f) {
      add_facet_terms(f);
      if (shape_derivatives) add_facet_shape_terms(f);
    }
    for (int j = 0; j < trials_; ++j) add_stress_change(j);
  }

  /// As FluidKernel::jacobian.
  void write(int lane, Matrix result) const {
    const int first = cell_.low_nodes;
    const int pressures = first + tests_ * D;
    const int pressure_count = (D + 1) * facet_.nodes;
    for (int i = 0; i < tests_; ++i) {
      double* row = &result(first + i * D, 0);
      write_blocks(lane, i, 0, tests_, row + first, result.stride);
      write_blocks(lane, i, tests_, trials_, row + pressures + pressure_count, result.stride);
    }
    set_zero(result.block(0, 0, first, result.columns));
    set_zero(result.block(pressures, 0, pressure_count, result.columns));
    set_zero(result.block(first, 0, tests_ * D, first));
    set_zero(result.block(first, pressures, tests_ * D, pressure_count));

    // The pressure terms -(p, div z) + <pb n, z - zb> and the mass terms are each other's transposes.
    const auto couple = [&](int pressure, int velocity, double entry) {
      result(pressure, first + velocity) = result(first + velocity, pressure) = entry;
    };
    for (int m = 0; m < first; ++m) {
      for (int a = 0; a < cell_.nodes * D; ++a) couple(m, a, divergence_[m][a]);
    }
    for (int t = 0; t < pressure_count; ++t) {
      const int f = t / facet_.nodes;
      for (int l = 0; l < facet_.nodes; ++l) {
        const Vector& by_trace = mass_by_trace_[t * facet_.nodes + l];
        for (int k = 0; k < D; ++k) {
          const double by_velocity = facet_mass_[t - f * facet_.nodes][l] * fields_.tables.normals[f][k];
          couple(pressures + t, cell_node(f, l) * D + k, by_velocity);
          couple(pressures + t, trace_node(f, l) * D + k, by_trace[k][lane]);
        }
      }
      // The shape derivative of -<ub.n, qb>. The other mass terms do not depend on eta.
      double* by_shape = &result(pressures + t, pressures) + pressure_count;
      for (int l = 0; l < trials_ - tests_; ++l) {
        for (int k = 0; k < D; ++k) by_shape[l * D + k] = mass_by_shape_[t * cell_.nodes + l][k][lane];
      }
    }
  }

  [[nodiscard]] double flops(bool shape_derivatives) const {
    const int voigt = D * (D + 1) / 2;
    const int low = cell_.low_nodes;
    const int trials = tests_ + (shape_derivatives ? cell_.nodes : 0);
    const double in_cell = cell_.points * (cell_.nodes * D + low * (D * D + voigt)) + cell_.nodes * low * D * D;
    const double on_facet = facet_.points * (facet_.nodes * (2 * D + 1) + facet_.low_nodes * voigt);
    const double at_points = cell_.points * 9 * D * D * D + (D + 1) * facet_.points * 9 * D * D;
    const double shape = shape_derivatives ? cell_.nodes * (in_cell + (D + 1) * on_facet + at_points) : 0;
    const double stress = low * D * (cell_.nodes * voigt + (tests_ - cell_.nodes) * D) * (trials - tests_ / 2.0);
    return 2 * D * (cell_.nodes * in_cell + 1.5 * (D + 1) * facet_.nodes * on_facet + shape + stress);
  }

 private:
  Block& block(int test, int trial) { return blocks_[trial * tests_ + test]; }
  /// The change of the strain's moments along a trial node and axis, for each node of psi.
  Voigt<D>* strain_moments(int trial, int k) { return &strain_moments_[(trial * D + k) * cell_.low_nodes]; }
  /// The integrals of psi n against the basis function of a node of ub, for each node of psi.
  Vector* normal_moments(int node) { return &normal_moments_[(node - cell_.nodes) * cell_.low_nodes]; }
  [[nodiscard]] int cell_node(int f, int n) const { return fields_.tables.on_side[f][n]; }
  [[nodiscard]] int trace_node(int f, int n) const { return cell_.nodes + trace_numbers_[f * facet_.nodes + n]; }

  /// The terms inside the cell, along node l of U or of the displacement.
  template <bool along_shape>
  void set_cell_terms(int l) {
    const WeightedPoints& at = fields_.tables.cell;
    for (int q = 0; q < cell_.points; ++q) {
      const CellPoint<D>& p = fields_.points[q];
      const Vector g = dot(at.gradients[q * cell_.nodes + l], p.inverse);
      const auto store = [&](int k, const CellChange<D>& change) __attribute__((always_inline)) {
        momentum_.value(q)[k] = change.momentum.value;
        PIOLA_UNROLL for (int c = 0; c < D; ++c) momentum_.gradient(q, c)[k] = change.momentum.gradient[c];
        strains_[k * cell_.points + q] = change.strain;
      };
      if constexpr (along_shape) {
        in_cell_[q].along_shape(fields_.fluid, p, cell_.phi[q][l], g, at.hessians[q * cell_.nodes + l], store);
      } else {
        in_cell_[q].along_velocity(p, cell_.phi[q][l], g, store);
      }
    }
    const int trial = along_shape ? tests_ + l : l;
    momentum_.integrate([&](int n, const Block& integral) { block(n, trial) = integral; });
    for (int k = 0; k < D; ++k) {
      for (int m = 0; m < cell_.low_nodes; ++m) {
        strain_moments(trial, k)[m] = combine(cell_.psi_test[m], &strains_[k * cell_.points], cell_.points);
      }
    }
  }

  PIOLA_INLINE void store_on_facet(int q, int k, const FacetChange<D>& change) {
    on_cell_[q][k] = change.factors.cell;
    on_trace_[q][k] = change.factors.trace;
    on_mass_[q][k] = change.factors.mass;
    strains_[k * facet_.points + q] = change.strain;
  }

  /// The terms on a facet, along U and ub. They hold no gradient of a trial function, so the integrands are computed
  /// once and weighted by phi_n phi_l for each pair of nodes.
  void add_facet_terms(int f) {
    const int points = facet_.points;
    for (int q = 0; q < points; ++q) {
      const FacetPoint<D>& p = fields_.on_facet(f)[q];
      PIOLA_UNROLL for (int k = 0; k < D; ++k) {
        store_on_facet(q, k, p.along_velocity(fields_.fluid, fields_.tables.normals[f][k], k));
      }
      cell_by_trace_[q] = p.cell_by_trace(fields_.fluid);
      normals_[q] = p.n;
      penalties_[q] = p.penalty;
    }
    for (int l = 0; l < facet_.nodes; ++l) {
      for (int n = 0; n <= l; ++n) {
        const double* weights = pairs_[n * facet_.nodes + l];
        const auto add = [&](const Block& integral, auto test, auto trial) __attribute__((always_inline)) {
          block((this->*test)(f, n), (this->*trial)(f, l)) += integral;
          if (n != l) block((this->*test)(f, l), (this->*trial)(f, n)) += integral;
        };
        add(combine(weights, on_cell_.data(), points), &Jacobian::cell_node, &Jacobian::cell_node);
        add(combine(weights, on_trace_.data(), points), &Jacobian::trace_node, &Jacobian::cell_node);
        add(combine(weights, cell_by_trace_.data(), points), &Jacobian::cell_node, &Jacobian::trace_node);
        const Pack penalty = combine(weights, penalties_.data(), points);
        PIOLA_UNROLL for (int k = 0; k < D; ++k) {
          block(trace_node(f, n), trace_node(f, l))[k][k] += penalty;
          if (n != l) block(trace_node(f, l), trace_node(f, n))[k][k] += penalty;
        }
        mass_by_trace_[(f * facet_.nodes + n) * facet_.nodes + l] =
            mass_by_trace_[(f * facet_.nodes + l) * facet_.nodes + n] =
                -1.0 * combine(weights, normals_.data(), points);
      }
      for (int m = 0; m < facet_.low_nodes; ++m) {
        const double* weights = low_pairs_[m * facet_.nodes + l];
        const int low_node = fields_.psi_on_facet[f][m];
        normal_moments(trace_node(f, l))[low_node] += combine(weights, normals_.data(), points);
        for (int k = 0; k < D; ++k) {
          strain_moments(cell_node(f, l), k)[low_node] += combine(weights, &strains_[k * points], points);
        }
      }
    }
  }

  /// The terms on a facet, along the displacement of each node of the cell.
  void add_facet_shape_terms(int f) {
    const int points = facet_.points;
    const SamplePoints& at = fields_.tables.sides[f];
    const FacetPoint<D>* side = fields_.on_facet(f);
    for (int q = 0; q < points; ++q) on_facet_[q].set(fields_.fluid, side[q], fields_.stress_on_facet(f, q));
    for (int l = 0; l < cell_.nodes; ++l) {
      for (int q = 0; q < points; ++q) {
        const Vector g = dot(at.gradients[q * cell_.nodes + l], side[q].inverse);
        on_facet_[q].along_shape(
            fields_.fluid, side[q], at.values[q * cell_.nodes + l],
            g, [&](int k, const FacetChange<D>& change) __attribute__((always_inline)) {
              store_on_facet(q, k, change);
            });
      }
      for (int n = 0; n < facet_.nodes; ++n) {
        const double* weights = facet_.phi_test[n];
        block(cell_node(f, n), tests_ + l) += combine(weights, on_cell_.data(), points);
        block(trace_node(f, n), tests_ + l) += combine(weights, on_trace_.data(), points);
        mass_by_shape_[(f * facet_.nodes + n) * cell_.nodes + l] = combine(weights, on_mass_.data(), points);
      }
      for (int m = 0; m < facet_.low_nodes; ++m) {
        for (int k = 0; k < D; ++k) {
          strain_moments(tests_ + l, k)[fields_.psi_on_facet[f][m]] +=
              combine(facet_.psi_test[m], &strains_[k * points], points);
        }
      }
    }
  }

  /// Puts the change of T along each axis of a trial node in `stress_changes_`.
  void find_stress_change(int trial) {
    const bool along_shape = trial >= tests_;
    for (int k = 0; k < D; ++k) {
      for (int m = 0; m < cell_.low_nodes && cell_.nodes <= trial && !along_shape; ++m) {
        Block gradient{};
        gradient[k] = normal_moments(trial)[m];
        strain_moments(trial, k)[m] = strain_of(gradient);
      }
      for (int q = 0; q < cell_.points && along_shape && !fields_.fluid.newtonian; ++q) {
        const Point& along = fields_.tables.cell.gradients[q * cell_.nodes + trial - tests_];
        dilations_[q] = dot(along, column(fields_.points[q].inverse, k));
      }
      fields_.stress.derivative(fields_.fluid, strain_moments(trial, k), along_shape ? dilations_.data() : nullptr,
                                &stress_changes_[k * cell_.low_nodes]);
    }
  }

  /// The viscous term: the change of T, contracted with the strain moments of each test function. Among the nodes of U
  /// and ub this is symmetric, so half of it is computed.
  void add_stress_change(int trial) {
    find_stress_change(trial);
    const int low = cell_.low_nodes;
    const Voigt<D>* dT = stress_changes_.data();
    const bool symmetric = trial < tests_;
    const auto add = [&](int test, const Block& sum) __attribute__((always_inline)) {
      block(test, trial) += sum;
      if (symmetric && test != trial) block(trial, test) += transpose(sum);
    };
    const int first = symmetric ? trial : 0;
    for (int test = first; test < cell_.nodes; ++test) {
      const Voigt<D>* moments = strain_moments(test, 0);
      Block sum{};
      for (int m = 0; m < low; ++m) {
#pragma GCC unroll 1
        for (int s = 0; s < D * (D + 1) / 2; ++s) {
          PIOLA_UNROLL for (int k = 0; k < D; ++k) {
            PIOLA_UNROLL for (int c = 0; c < D; ++c) sum[k][c] += dT[k * low + m][s] * moments[c * low + m][s];
          }
        }
      }
      add(test, sum);
    }
    for (int test = std::max(first, cell_.nodes); test < tests_; ++test) {
      const Vector* moments = normal_moments(test);
      Block sum{};
      for (int m = 0; m < low; ++m) {
        PIOLA_UNROLL for (int k = 0; k < D; ++k) {
          PIOLA_UNROLL for (int j = 0; j < D; ++j) sum[k] += moments[m][j] * tensor_of<D>(dT[k * low + m])[j];
        }
      }
      add(test, sum);
    }
  }

  void write_blocks(int lane, int test, int first, int last, double* to, int stride) const {
    for (int j = first; j < last; ++j, to += D) {
      const Block& from = blocks_[j * tests_ + test];
      PIOLA_UNROLL for (int c = 0; c < D; ++c) {
        PIOLA_UNROLL for (int k = 0; k < D; ++k) to[c * stride + k] = from[k][c][lane];
      }
    }
  }

  /// The products of a rule's test weights with phi.
  static BasisTable pair_weights(const BasisTable& tests, int count, const RuleTables& rule) {
    return {count * rule.nodes, rule.points,
            [&](int pair, int q) { return tests[pair / rule.nodes][q] * rule.phi[q][pair % rule.nodes]; }};
  }

  Fields<D>& fields_;
  const RuleTables& cell_ = fields_.cell;
  const RuleTables& facet_ = fields_.facet;
  List<int> trace_numbers_;
  int tests_, trials_ = 0;  ///< the numbers of test and trial nodes

  BasisTable pairs_ = pair_weights(facet_.phi_test, facet_.nodes, facet_);
  BasisTable low_pairs_ = pair_weights(facet_.psi_test, facet_.low_nodes, facet_);
  BasisTable facet_mass_{facet_.nodes, facet_.nodes, [this](int n, int l) {
                           double sum = 0;
                           for (int q = 0; q < facet_.points; ++q) sum += pairs_[n * facet_.nodes + l][q];
                           return sum;
                         }};
  /// -(div z, q), which does not depend on the cell's shape.
  BasisTable divergence_{cell_.low_nodes, cell_.nodes* D, [this](int m, int a) {
                           double sum = 0;
                           for (int q = 0; q < cell_.points; ++q) {
                             sum -=
                                 cell_.psi_test[m][q] * fields_.tables.cell.gradients[q * cell_.nodes + a / D][a % D];
                           }
                           return sum;
                         }};

  // The results.
  List<Block> blocks_ = List<Block>(tests_ * (tests_ + cell_.nodes));
  List<Vector> mass_by_trace_ = List<Vector>(trace_numbers_.size() * facet_.nodes);
  List<Vector> mass_by_shape_ = List<Vector>(trace_numbers_.size() * cell_.nodes);

  List<Voigt<D>> strain_moments_ = List<Voigt<D>>((tests_ + cell_.nodes) * D * cell_.low_nodes);
  List<Vector> normal_moments_ = List<Vector>((tests_ - cell_.nodes) * cell_.low_nodes);
  List<Voigt<D>> stress_changes_ = List<Voigt<D>>(D * cell_.low_nodes);

  // At the points.
  List<CellDerivatives<D>> in_cell_ = List<CellDerivatives<D>>(cell_.points);
  List<FacetShapeDerivatives<D>> on_facet_ = List<FacetShapeDerivatives<D>>(facet_.points);
  CellIntegral<D, Block> momentum_{fields_};
  List<Voigt<D>> strains_ = List<Voigt<D>>(D * std::max(cell_.points, facet_.points));
  List<Block> on_cell_ = List<Block>(facet_.points), on_trace_ = on_cell_, cell_by_trace_ = on_cell_;
  List<Vector> on_mass_ = List<Vector>(facet_.points), normals_ = on_mass_;
  List<Pack> penalties_ = List<Pack>(facet_.points), dilations_ = List<Pack>(cell_.points);
};

}  // namespace piola::fluid
