#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "piola/element/dense.hpp"
#include "piola/element/tables.hpp"

// The boundary terms of the weak form on one facet, with the test functions zb of the velocity trace and qb of the
// pressure trace:
//
//     <force, zb> + <mass, qb>,  and <integrand, 1> in the equation of a lumped unknown.
//
// A SurfaceLaw gives the three integrands and their derivatives; a Neumann condition has force = -traction. The
// integrals are over the facet's unit simplex, so a law multiplies by the area element itself.

namespace piola {

/// The area vector of a facet with the tangents A is area_product(A, A) / 2. The product is symmetric and bilinear.
inline Point area_product(const Tensor& A, const Tensor& B) { return cross(A[0], B[1]) + cross(B[0], A[1]); }

/// The fields at a point of a facet that depend on the unknowns, or their derivatives along a trial function.
struct SurfaceState {
  Point displacement{};
  Point area{};                                         ///< the outward normal of the moved facet, times its area
  Point velocity{};                                     ///< ub or vb
  Point surface_velocity{};                             ///< the rate of `displacement`
  double pressure = 0;                                  ///< pb; 0 on a solid
  Tensor displacement_tangents{}, velocity_tangents{};  ///< derivatives in the facet's coordinates
  std::span<const double> lumped{};                     ///< the values of SurfaceLaw::reads
};

/// What a boundary law sees at a point of a facet.
struct SurfacePoint : SurfaceState {
  int number = 0;  ///< among the facet's quadrature points
  Point initial_position{}, initial_area{};
  Tensor initial_tangents{};  ///< two rows, whose cross product is `initial_area`; in 2D the second is along z
  Point prestrain{};          ///< the displacement that brought a prestressed solid to its initial position
  double time = 0;
  double shift = 0;  ///< a time derivative is shift * value + history
  double load = 1;   ///< the load factor, below 1 during load stepping
};

/// The integrands above at a point, or their derivative.
struct SurfaceFlux {
  Point force{};  ///< minus the traction on the body, times the area
  double integrand = 0;
  double mass = 0;
};

struct SurfaceLaw {
  std::function<SurfaceFlux(const SurfacePoint& at)> flux{};  ///< empty for none
  /// The directional derivative of `flux`.
  std::function<SurfaceFlux(const SurfacePoint& at, const SurfaceState& change)> derivative{};
  std::vector<std::string> reads{};  ///< the lumped unknowns that it depends on
  std::string feeds{};               ///< the lumped unknown whose equation takes `integrand`, if any
  bool has_mass = false;             ///< whether it adds to the equations of pb
};

/// Non-owning pointers to one facet's data. Vectors have `dim` numbers a node.
struct SurfaceFacet {
  const double* nodes;
  double orientation;     ///< 1 or -1, which turns `area_vector` outwards
  const double* state;    ///< velocity | displacement | pressure | the lumped unknowns that the law reads
  const double* history;  ///< of the displacement
  const double* prestrain = nullptr;
};

/// Integrates a law over one facet. The residual is laid out as velocity | pressure | the lumped unknown that it feeds.
class SurfaceKernel {
 public:
  /// `points` must outlive it.
  SurfaceKernel(int dim, const WeightedPoints& points) : dim_(dim), points_(points) {}

  /// Of `stage`, only the time, the shift and the load factor are read.
  void residual(const SurfaceLaw& law, const SurfaceFacet& facet, SurfacePoint stage, double* result) const;
  /// Writes the derivative with respect to SurfaceFacet::state.
  void jacobian(const SurfaceLaw& law, const SurfaceFacet& facet, SurfacePoint stage, Matrix result) const;

 private:
  void evaluate(const SurfaceLaw& law, const SurfaceFacet& facet, int q, SurfacePoint& point) const;
  /// Adds a flux times the test functions to entries that lie `stride` apart.
  void add_tested(int q, const SurfaceFlux& flux, double* result, int stride) const;

  int dim_;
  const WeightedPoints& points_;
  int nodes_ = points_.node_count;
  int width_ = nodes_ * dim_;
};

}  // namespace piola
