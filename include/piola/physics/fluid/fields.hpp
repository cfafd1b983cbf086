#pragma once

#include <vector>

#include "piola/physics/fluid/facet_terms.hpp"
#include "piola/physics/fluid/stress.hpp"

namespace piola::fluid {

/// The geometry, the fields and the viscous stress of a batch of cells, at the quadrature points of cell and facets.
template <int D>
class Fields {
  using Vector = PackVector<D>;
  using Tensor = PackTensor<D>;
  using Curvature = typename CellPoint<D>::Curvature;

 public:
  explicit Fields(int order) : size(D, order), tables(D, order), derivatives(D, order) {
    for (int f = 0; f <= D; ++f) psi_on_facet.push_back(Basis(D, order - 1).facet_nodes(f));
  }
  Fields(const Fields&) = delete;
  Fields& operator=(const Fields&) = delete;

  void evaluate(const FluidBatch& cells) {
    fluid = Coefficients(cells);
    load(cells);
    evaluate_cell();
    for (int f = 0; f <= D; ++f) evaluate_facet(cells, f);
    stress.evaluate(fluid, strain_moments_.data());
  }

  /// The moments rho (u, z). It needs no `evaluate`.
  void momenta(const FluidBatch& cells, Pack* result) {
    load(cells);
    for (int q = 0; q < cell.points; ++q) {
      Map<D> map;
      Tensor along;
      PIOLA_UNROLL for (int c = 0; c < D; ++c) along[c] =
          combine_field(cell.psi[q], &derivatives_[c * size.low_nodes], size.low_nodes, x);
      map.set(along, orientation_);
      momentum_[q] =
          cells.fluid[0]->density * (along * map.piola(combine_field(cell.phi[q], nodal_.data(), size.nodes, U)));
    }
    for (int n = 0; n < size.nodes; ++n) {
      set_node_vector(result, n, combine(cell.phi_test[n], momentum_.data(), cell.points));
    }
  }

  /// The quadrature points of a facet.
  [[nodiscard]] const FacetPoint<D>* on_facet(int f) const { return &facet_points_[f * facet.points]; }

  /// T at a point of a facet.
  [[nodiscard]] PIOLA_INLINE Voigt<D> stress_on_facet(int f, int q) const {
    const int* nodes = psi_on_facet[f].data();
    Voigt<D> T = facet.psi[q][0] * stress[nodes[0]];
    for (int m = 1; m < facet.low_nodes; ++m) T += facet.psi[q][m] * stress[nodes[m]];
    return T;
  }

  const CellSizes size;
  const CellTables tables;
  const DerivativeTables derivatives;
  const RuleTables cell{tables.cell}, facet{tables.trace};
  std::vector<std::vector<int>> psi_on_facet;  ///< the nodes of psi on each facet

  Coefficients fluid;
  std::vector<CellPoint<D>> points = std::vector<CellPoint<D>>(cell.points);
  std::vector<Pack> div_U = std::vector<Pack>(cell.points);
  ViscousStress<D> stress{cell, points};
  Pack least_J{};  ///< at most 0 for an inverted cell

 private:
  /// Three fields are interpolated together, which keeps the processor's pipelines full.
  using Triple = Tuple<Vector, 3>;
  /// The places in a Triple. The third field is the position x for derivatives, the history of U for values in the
  /// cell, and ub for values on a facet.
  static constexpr int U = 0, w = 1, x = 2, U_history = 2, ub = 2;

  PIOLA_INLINE static Vector combine_field(const double* weights, const Triple* items, int count, int field) {
    Vector sum = weights[0] * items[0][field];
    for (int i = 1; i < count; ++i) sum += weights[i] * items[i][field];
    return sum;
  }

  void load(const FluidBatch& cells) {
    const Vector origin = node_vector<D>(cells.nodes.data(), 0);
    const double w_factor = cells.fluid[0]->convection ? 1 : 0;
    for (int n = 0; n < size.nodes; ++n) {
      const Vector displacement = node_vector<D>(&cells.state[size.mesh], n);
      nodal_[n][U] = values_[n][U] = node_vector<D>(&cells.state[size.velocity], n);
      nodal_[n][w] = values_[n][w] =
          w_factor * (cells.shift * displacement + node_vector<D>(&cells.history[size.mesh], n));
      // Measured from the first node, a small cell far from the origin keeps its digits.
      nodal_[n][x] = node_vector<D>(cells.nodes.data(), n) - origin + displacement;
      values_[n][U_history] = node_vector<D>(&cells.history[size.velocity], n);
    }
    // The derivatives of U, w and x with respect to xi, in the basis psi.
    for (int row = 0; row < D * size.low_nodes; ++row) {
      derivatives_[row] = combine(derivatives.of_nodes[row], nodal_.data(), size.nodes);
    }

    // The sign of det G on the initial cell.
    Tensor initial{};
    for (int n = 1; n < size.nodes; ++n) {
      const Vector position = node_vector<D>(cells.nodes.data(), n) - origin;
      PIOLA_UNROLL for (int c = 0; c < D; ++c) initial[c] += tables.cell.gradients[n][c] * position;
    }
    orientation_ = dot(initial[0], cofactor(initial)[0]) < 0 ? Pack{} - 1 : Pack{} + 1;
    least_J = Pack{} + 1;
  }

  void evaluate_curvature(int q) {
    Curvature sum{};
    for (int n = 0; n < size.nodes; ++n) {
      const piola::Tensor& hessian = tables.cell.hessians[q * size.nodes + n];
      PIOLA_UNROLL for (int c = 0; c < D; ++c) {
        PIOLA_UNROLL for (int d = 0; d <= c; ++d) sum[voigt_index<D>(c, d)] += hessian[c][d] * nodal_[n][x];
      }
    }
    curvatures_[q] = sum;
  }

  void evaluate_cell() {
    const int curvature_count = static_cast<int>(curvatures_.size());
    for (int q = 0; q < curvature_count; ++q) evaluate_curvature(q);
    for (int q = 0; q < cell.points; ++q) {
      Tensor dx_dxi, dU_dxi, dw_dxi;
      PIOLA_UNROLL for (int c = 0; c < D; ++c) {
        const Triple along = combine(cell.psi[q], &derivatives_[c * size.low_nodes], size.low_nodes);
        dx_dxi[c] = along[x];
        dU_dxi[c] = along[U];
        dw_dxi[c] = along[w];
      }
      CellPoint<D>& p = points[q];
      p.set(dx_dxi, orientation_);
      const Triple value = combine(cell.phi[q], values_.data(), size.nodes);
      p.set_curvature(&curvatures_[q < curvature_count ? q : 0]);
      p.set_fields(fluid, value[U], dU_dxi, value[U_history], value[w], dw_dxi);
      div_U[q] = trace(dU_dxi);
      strain_integrand_[q] = p.strain();
      least_J = p.J < least_J ? p.J : least_J;
    }
    for (int m = 0; m < size.low_nodes; ++m) {
      strain_moments_[m] = combine(cell.psi_test[m], strain_integrand_.data(), cell.points);
    }
  }

  /// One over the longest edge of an initial facet.
  [[nodiscard]] Pack inverse_diameter(const FluidBatch& cells, int f) const {
    const auto corner = [&](int vertex) { return node_vector<D>(cells.nodes.data(), tables.corners[vertex]); };
    Pack longest{};
    for (int a = 0; a <= D; ++a) {
      for (int b = 0; b < a && a != f; ++b) {
        if (b == f) continue;
        const Vector edge = corner(a) - corner(b);
        const Pack squared = dot(edge, edge);
        longest = squared > longest ? squared : longest;
      }
    }
    return 1 / root(longest);
  }

  void evaluate_facet(const FluidBatch& cells, int f) {
    const Pack mu_s = cells.fluid[0]->stabilization * fluid.viscosity * inverse_diameter(cells, f);
    for (int n = 0; n < facet.nodes; ++n) {
      const Triple& node = values_[tables.on_side[f][n]];
      facet_values_[n] = {node[U], node[w], node_vector<D>(&cells.state[size.velocity_traces], f * facet.nodes + n)};
    }
    for (int m = 0; m < facet.low_nodes; ++m) {
      PIOLA_UNROLL for (int c = 0; c < D; ++c) facet_tangents_[m][c] =
          derivatives_[c * size.low_nodes + psi_on_facet[f][m]][x];
    }
    // Short loops let the divisions and roots of several points overlap.
    FacetPoint<D>* side = &facet_points_[f * facet.points];
    for (int q = 0; q < facet.points; ++q) {
      side[q].set(combine(facet.psi[q], facet_tangents_.data(), facet.low_nodes), orientation_);
      least_J = side[q].J < least_J ? side[q].J : least_J;
    }
    for (int q = 0; q < facet.points; ++q) {
      FacetPoint<D>& p = side[q];
      const Triple value = combine(facet.phi[q], facet_values_.data(), facet.nodes);
      p.ub = value[ub];
      p.w = value[w];
      p.pb = combine(facet.phi[q], &cells.state[size.pressure_traces + f * facet.nodes], facet.nodes);
      p.set_velocity(value[U], tables.normals[f]);
      strain_integrand_[q] = p.strain();
    }
    for (int q = 0; q < facet.points; ++q) side[q].set_penalty(fluid, mu_s);
    for (int m = 0; m < facet.low_nodes; ++m) {
      strain_moments_[psi_on_facet[f][m]] += combine(facet.psi_test[m], strain_integrand_.data(), facet.points);
    }
  }

  Pack orientation_{};
  std::vector<Triple> nodal_ = std::vector<Triple>(size.nodes), values_ = nodal_, facet_values_ = nodal_;
  std::vector<Triple> derivatives_ =
      std::vector<Triple>(D * size.low_nodes);  ///< of `nodal_` with respect to xi, in psi
  std::vector<Tensor> facet_tangents_ = std::vector<Tensor>(facet.low_nodes);
  /// Up to order 2 the second derivatives of x are constant, and one entry serves all points.
  std::vector<Curvature> curvatures_ = std::vector<Curvature>(size.order <= 2 ? 1 : cell.points);
  std::vector<FacetPoint<D>> facet_points_ = std::vector<FacetPoint<D>>(size.facets * facet.points);
  std::vector<Voigt<D>> strain_integrand_ = std::vector<Voigt<D>>(cell.points + facet.points);
  std::vector<Voigt<D>> strain_moments_ = std::vector<Voigt<D>>(size.low_nodes);
  std::vector<Vector> momentum_ = std::vector<Vector>(cell.points);
};

}  // namespace piola::fluid
