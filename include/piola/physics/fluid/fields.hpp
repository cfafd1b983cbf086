#pragma once

#include <vector>

#include "piola/element/tables.hpp"
#include "piola/physics/cell_sizes.hpp"
#include "piola/physics/fluid.hpp"
#include "piola/physics/scalars.hpp"

namespace piola {

inline double viscosity_at(const ViscosityLaw& law, double rate) { return law.at(rate).viscosity; }
inline Pack viscosity_at(const ViscosityLaw& law, Pack rate) {
  for (int lane = 0; lane < lane_count; ++lane) rate[lane] = law.at(rate[lane]).viscosity;
  return rate;
}
inline Dual viscosity_at(const ViscosityLaw& law, const Dual& rate) {
  const ViscosityLaw::Value value = law.at(rate.value);
  return {value.viscosity, value.slope * rate.slopes};
}

/// A fluid cell's geometry and fields at its quadrature points. T is the type of what depends on the mesh's
/// displacement, S of what does not.
template <int D, int K, class T, class S>
struct FluidFields {
  static constexpr CellSizes size{D, K};
  static constexpr int NB = size.nodes, NP = size.low_nodes, NT = size.trace_nodes, NF = size.facets;

  struct Map {
    T G[D][D];    ///< dx / dxi
    T cof[D][D];  ///< J G^-T
    T J;          ///< |det G|, as long as the cell has not folded
    T inverse_J;
  };
  struct CellPoint : Map {
    T curvature[D][D][D];  ///< the second derivatives of x
    T log_J_slope[D];
    T u[D], grad_u[D][D];
    T w[D], grad_w[D][D];
    S reference_divergence;
  };
  struct SidePoint : Map {
    T u[D];
    S trace[D];
    S reference_flux;  ///< u . n ds
    T area[D];         ///< n ds
    T drift;           ///< (u - w) . n ds
    T drift_sign;      ///< passes smoothly through 0
    T penalty;
  };

  // Set these, then call `evaluate`.
  T x[NB][D], mesh_velocity[NB][D];
  S state[size.mesh];
  S history[NB][D];
  S orientation;
  S inverse_diameter[NF];

  const CellTables& tables;
  std::vector<CellPoint> cell;
  std::vector<SidePoint> sides;
  T mass[NP][NP];      ///< of the pressure's basis, as L D L^T with D inverted
  T strain[NP][D][D];  ///< the weak gradient plus its transpose
  T stress[NP][D][D];
  S least_J;

  explicit FluidFields(const CellTables& bases)
      : tables(bases), cell(bases.cell.size()), sides(NF * bases.trace.size()) {}

  void evaluate(const FluidParameters& fluid) {
    clear(&mass[0][0], NP * NP);
    clear(&strain[0][0][0], NP * D * D);
    least_J = S{} + 1;
    for (int q = 0; q < tables.cell.size(); ++q) evaluate_cell_point(q);
    for (int f = 0; f < NF; ++f) {
      for (int q = 0; q < tables.trace.size(); ++q) evaluate_side_point(fluid, f, q);
    }
    factor_mass();
    for (int m = 0; m < NP; ++m) {
      for (int i = 0; i < D; ++i) {
        for (int j = 0; j <= i; ++j) strain[m][i][j] = strain[m][j][i] = strain[m][i][j] + strain[m][j][i];
      }
    }
    solve_mass(&strain[0][0][0], D * D);
    evaluate_stress(fluid);
  }

  /// The map and the velocity alone, at one point.
  PIOLA_INLINE void map_velocity(const SamplePoints& at, int q, Map& map, S (&reference)[D], T (&u)[D]) {
    T G[D][D] = {};
    S sum[D] = {};
    for (int n = 0; n < NB; ++n) {
      const Point& slope = at.gradients[q * NB + n];
      for (int i = 0; i < D; ++i) {
        for (int b = 0; b < D; ++b) G[i][b] += slope[b] * x[n][i];
        sum[i] += at.values[q * NB + n] * state[size.velocity + n * D + i];
      }
    }
    for (int i = 0; i < D; ++i) {
      reference[i] = sum[i];
      for (int b = 0; b < D; ++b) {
        map.G[i][b] = G[i][b];
        if constexpr (D == 2) {
          map.cof[i][b] = (i == b ? orientation : -orientation) * G[1 - i][1 - b];
        } else {
          const int j = (i + 1) % 3, k = (i + 2) % 3, c = (b + 1) % 3, d = (b + 2) % 3;
          map.cof[i][b] = orientation * (G[j][c] * G[k][d] - G[j][d] * G[k][c]);
        }
      }
    }
    map.J = inner(G[0], map.cof[0]);
    map.inverse_J = reciprocal(map.J);
    least_J = plain(map.J) < least_J ? plain(map.J) : least_J;
    for (int i = 0; i < D; ++i) u[i] = inner(G[i], sum) * map.inverse_J;
  }

  /// Turns NP rows of moments, `width` a row, into coefficients.
  void solve_mass(T* rows, int width) const {
    for (int m = 1; m < NP; ++m) {
      for (int l = 0; l < m; ++l) {
        for (int c = 0; c < width; ++c) rows[m * width + c] -= mass[m][l] * rows[l * width + c];
      }
    }
    for (int m = NP - 1; m >= 0; --m) {
      for (int c = 0; c < width; ++c) rows[m * width + c] = rows[m * width + c] * mass[m][m];
      for (int l = m + 1; l < NP; ++l) {
        for (int c = 0; c < width; ++c) rows[m * width + c] -= mass[l][m] * rows[l * width + c];
      }
    }
  }

  /// A symmetric tensor field of degree K - 1 at a point.
  PIOLA_INLINE static void tensor_at(const double* basis, const T (&field)[NP][D][D], T (&value)[D][D]) {
    for (int i = 0; i < D; ++i) {
      for (int j = 0; j <= i; ++j) {
        T sum{};
        for (int m = 0; m < NP; ++m) sum += basis[m] * field[m][i][j];
        value[i][j] = value[j][i] = sum;
      }
    }
  }

  template <class A, class B>
  PIOLA_INLINE static auto inner(const A& a, const B& b) {
    auto sum = a[0] * b[0];
    for (int i = 1; i < D; ++i) sum += a[i] * b[i];
    return sum;
  }

  static void clear(T* values, int count) {
    for (int i = 0; i < count; ++i) values[i] = T{};
  }

 private:
  void evaluate_cell_point(int q) {
    const WeightedPoints& at = tables.cell;
    CellPoint& p = cell[q];
    S reference[D];
    map_velocity(at, q, p, reference, p.u);

    S reference_slope[D][D] = {};
    T w_slope[D][D] = {};
    for (int i = 0; i < D; ++i) {
      T w{};
      for (int n = 0; n < NB; ++n) {
        const Point& slope = at.gradients[q * NB + n];
        w += at.values[q * NB + n] * mesh_velocity[n][i];
        for (int b = 0; b < D; ++b) {
          reference_slope[i][b] += slope[b] * state[size.velocity + n * D + i];
          w_slope[i][b] += slope[b] * mesh_velocity[n][i];
        }
      }
      p.w[i] = w;
    }
    evaluate_curvature(q);

    p.reference_divergence = S{};
    for (int i = 0; i < D; ++i) {
      p.reference_divergence += reference_slope[i][i];
      T u_slope[D];
      for (int b = 0; b < D; ++b) {
        T sum = inner(p.curvature[i][b], reference);
        for (int c = 0; c < D; ++c) sum += p.G[i][c] * reference_slope[c][b];
        u_slope[b] = sum * p.inverse_J - p.u[i] * p.log_J_slope[b];
      }
      for (int j = 0; j < D; ++j) {
        p.grad_u[i][j] = inner(u_slope, p.cof[j]) * p.inverse_J;
        p.grad_w[i][j] = inner(w_slope[i], p.cof[j]) * p.inverse_J;
      }
    }

    const double* low = &at.low_values[q * NP];
    for (int m = 0; m < NP; ++m) {
      const T weight = (at.weights[q] * low[m]) * p.J;
      for (int l = 0; l <= m; ++l) mass[m][l] += low[l] * weight;
      for (int i = 0; i < D; ++i) {
        for (int j = 0; j < D; ++j) strain[m][i][j] += weight * p.grad_u[i][j];
      }
    }
  }

  PIOLA_INLINE void evaluate_curvature(int q) {
    CellPoint& p = cell[q];
    for (int i = 0; i < D; ++i) {
      for (int b = 0; b < D; ++b) {
        for (int c = 0; c <= b; ++c) {
          T sum{};
          if (K <= 2 && q > 0) {
            sum = cell[0].curvature[i][b][c];
          } else {
            for (int n = 0; n < NB; ++n) sum += tables.cell.hessians[q * NB + n][b][c] * x[n][i];
          }
          p.curvature[i][b][c] = p.curvature[i][c][b] = sum;
        }
      }
    }
    for (int b = 0; b < D; ++b) {
      T sum{};
      for (int i = 0; i < D; ++i) sum += inner(p.cof[i], p.curvature[i][b]);
      p.log_J_slope[b] = sum * p.inverse_J;
    }
  }

  void evaluate_side_point(const FluidParameters& fluid, int f, int q) {
    SidePoint& p = sides[f * tables.trace.size() + q];
    S reference[D];
    map_velocity(tables.sides[f], q, p, reference, p.u);
    const Point normal = tables.trace.weights[q] * tables.normals[f];
    p.reference_flux = inner(normal, reference);

    const double* basis = &tables.trace.values[q * NT];
    p.drift = T{};
    for (int i = 0; i < D; ++i) {
      S trace{};
      T w{};
      for (int n = 0; n < NT; ++n) {
        trace += basis[n] * state[size.velocity_traces + (f * NT + n) * D + i];
        w += basis[n] * mesh_velocity[tables.on_side[f][n]][i];
      }
      p.trace[i] = trace;
      p.area[i] = inner(normal, p.cof[i]);
      if (fluid.convection) p.drift -= w * p.area[i];
    }
    // The trace's normal velocity is the same on a flat facet. On a curved one it would tie the trace's tangential part
    // to the upwind switch, and Newton's method would cycle.
    if (fluid.convection) p.drift += p.reference_flux;
    const T viscous = (fluid.viscosity * fluid.stabilization * inverse_diameter[f]) * root(inner(p.area, p.area));
    // On a wall the drift is 0, right at the kink of its absolute value. That is rounded off where viscosity rules.
    const T rounding = (1e-3 / fluid.density) * viscous;
    p.drift_sign = p.drift * reciprocal(root(p.drift * p.drift + rounding * rounding));
    p.penalty = viscous + (fluid.upwind * fluid.density / 2) * (p.drift_sign * p.drift);

    const double* low = &tables.sides[f].low_values[q * NP];
    for (int i = 0; i < D; ++i) {
      for (int j = 0; j < D; ++j) {
        const T jump = (p.trace[i] - p.u[i]) * p.area[j];
        for (int m = 0; m < NP; ++m) strain[m][i][j] += low[m] * jump;
      }
    }
  }

  void factor_mass() {
    for (int m = 0; m < NP; ++m) {
      T scaled[NP];
      for (int l = 0; l < m; ++l) {
        scaled[l] = mass[m][l];
        for (int c = 0; c < l; ++c) scaled[l] -= scaled[c] * mass[l][c];
        mass[m][l] = scaled[l] * mass[l][l];
        mass[m][m] -= scaled[l] * mass[m][l];
      }
      mass[m][m] = reciprocal(mass[m][m]);
    }
  }

  void evaluate_stress(const FluidParameters& fluid) {
    T* flat = &stress[0][0][0];
    if (fluid.law == nullptr) {
      for (int c = 0; c < NP * D * D; ++c) flat[c] = fluid.viscosity * (&strain[0][0][0])[c];
      return;
    }
    clear(flat, NP * D * D);
    for (int q = 0; q < tables.cell.size(); ++q) {
      const double* low = &tables.cell.low_values[q * NP];
      T value[D][D];
      tensor_at(low, strain, value);
      T squares{};
      for (int i = 0; i < D; ++i) squares += inner(value[i], value[i]);
      const T weight = tables.cell.weights[q] * cell[q].J * viscosity_at(*fluid.law, 0.5 * squares);
      for (int c = 0; c < NP * D * D; ++c) flat[c] += low[c / (D * D)] * weight * value[c / D % D][c % D];
    }
    solve_mass(flat, D * D);
  }
};

}  // namespace piola
