#pragma once

// The notation that the fluid's integrands share. phi is the nodal basis of degree k and psi that of degree k - 1, on
// the unit simplex with the coordinates xi.
//
// The Jacobian is built from directional derivatives, each *along* one trial function phi e_k: a basis function times
// an axis. A prefix d_ marks such a derivative, and a_by_b is the partial derivative of a with respect to b. Results
// hold all D axes, with k as their first index. A *shape derivative* moves the mesh by phi e_k while U, p and the
// traces stay. With g = grad phi in current coordinates, it changes, at a fixed point of the unit simplex,
//
//     dx      by  g_k dx                   u       by  (g.u) e_k - g_k u,  and z alike
//     n ds    by  (g_k n - n_k g) ds       grad f  by  grad(change of f) - (grad f e_k) g^T
//     w       by  shift phi e_k

#include <cassert>

#include "piola/physics/fluid.hpp"

namespace piola::fluid {

/// A symmetric tensor in Voigt's notation: the diagonal, then the entries 01, 02 and 12. A stress holds those entries
/// and a strain holds twice them, so that the dot product of the two is their contraction.
template <int D>
using Voigt = Tuple<Pack, D*(D + 1) / 2>;

template <int D>
constexpr int voigt_index(int i, int j) {
  return i == j ? i : D + i + j - 1;
}

/// The symmetric part of a gradient.
template <int D>
PIOLA_INLINE Voigt<D> strain_of(const PackTensor<D>& gradient) {
  Voigt<D> strain;
  PIOLA_UNROLL for (int i = 0; i < D; ++i) {
    strain[i] = gradient[i][i];
    PIOLA_UNROLL for (int j = 0; j < i; ++j) strain[voigt_index<D>(i, j)] = gradient[i][j] + gradient[j][i];
  }
  return strain;
}

template <int D>
PIOLA_INLINE PackTensor<D> tensor_of(const Voigt<D>& stress) {
  PackTensor<D> tensor;
  PIOLA_UNROLL for (int i = 0; i < D; ++i) {
    PIOLA_UNROLL for (int j = 0; j < D; ++j) tensor[i][j] = stress[voigt_index<D>(i, j)];
  }
  return tensor;
}

/// The shape derivative of a Piola-mapped vector.
template <int D>
PIOLA_INLINE PackVector<D> piola_change(const PackVector<D>& u, const PackVector<D>& g, int k) {
  PackVector<D> change = -g[k] * u;
  change[k] += dot(g, u);
  return change;
}

/// The map from the unit simplex, at a point.
template <int D>
struct Map {
  PackTensor<D> tangents;  ///< G^T: row c is dx / d(xi c)
  PackTensor<D> inverse;   ///< G^-1: row c is grad(xi c)
  Pack J, inverse_J;       ///< J is |det G|, and turns negative where the cell is inverted

  /// `orientation` is the sign of det G on the initial cell.
  PIOLA_INLINE void set(const PackTensor<D>& dx_dxi, Pack orientation) {
    const PackTensor<D> cofactors = cofactor(dx_dxi);
    J = orientation * dot(dx_dxi[0], cofactors[0]);
    inverse_J = 1 / J;
    tangents = dx_dxi;
    inverse = (orientation * inverse_J) * cofactors;
  }
  /// G U / J.
  [[nodiscard]] PIOLA_INLINE PackVector<D> piola(const PackVector<D>& U) const { return inverse_J * dot(U, tangents); }
};

/// The constants of the equations, lane by lane.
struct Coefficients {
  Coefficients() = default;
  explicit Coefficients(const FluidBatch& cells)
      : density(cells.fluid[0]->density),
        convection(cells.fluid[0]->convection ? density / 2 : 0),
        upwind(cells.fluid[0]->upwind),
        shift(cells.shift),
        mesh_shift(cells.fluid[0]->convection ? shift : 0),
        conservative(cells.fluid[0]->conservative),
        force(cells.force) {
    for (int lane = 0; lane < lane_count; ++lane) {
      [[maybe_unused]] const FluidParameters& own = *cells.fluid[lane];
      assert(own.density == density && own.upwind == upwind && own.conservative == conservative &&
             own.convection == cells.fluid[0]->convection && own.stabilization == cells.fluid[0]->stabilization);
      viscosity[lane] = cells.fluid[lane]->viscosity;
      drag[lane] = cells.fluid[lane]->drag;
      laws[lane] = cells.fluid[lane]->law;
      newtonian = newtonian && laws[lane] == nullptr;
    }
  }

  double density = 0;
  double convection = 0;  ///< rho / 2, or 0 without convection
  double upwind = 0;
  double shift = 0;
  double mesh_shift = 0;  ///< dw / d(eta): the shift, or 0 without convection
  bool conservative = false;
  bool newtonian = true;
  Point force{};
  Pack viscosity{}, drag{};
  std::array<const ViscosityLaw*, lane_count> laws{};
};

}  // namespace piola::fluid
