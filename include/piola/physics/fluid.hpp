#pragma once

#include <memory>
#include <span>

#include "piola/element/dense.hpp"
#include "piola/element/point.hpp"
#include "piola/physics/materials.hpp"

namespace piola {

struct FluidParameters {
  double density = 0;
  double viscosity = 0;
  const ViscosityLaw* law = nullptr;  ///< overrides `viscosity`, except in the stabilisation
  double stabilization = 0;
  double upwind = 0;
  bool conservative = false;
  bool convection = true;  ///< off, the mesh's velocity counts as 0 too
  double shift = 0;        ///< a time derivative is shift * value + history
};

/// Loans of one cell's data. The closures are laid out as CellSizes says. In the conservative scheme the history of
/// the reference velocity is that of the cell's moments of momentum.
struct FluidCell {
  const double* nodes;
  const double* state;
  const double* history;
};

/// The Piola-mapped HDG equations of one moving fluid cell, without forces and boundary terms. It holds scratch space.
class FluidKernel {
 public:
  /// How many cells `residuals` and `momenta` work on at once.
  static constexpr int batch_size = 4;

  virtual ~FluidKernel() = default;

  /// Writes CellSizes::mesh rows for each cell in turn. Returns the place in `cells` of one that has folded, or -1.
  virtual int residuals(const FluidParameters& fluid, std::span<const FluidCell> cells, double* rows) = 0;
  /// Writes CellSizes::cell_vector moments of momentum for each cell in turn.
  virtual void momenta(const FluidParameters& fluid, std::span<const FluidCell> cells, double* moments) = 0;
  /// Writes the residual's derivative. With CellSizes::fluid columns it includes the shape derivatives.
  virtual void jacobian(const FluidParameters& fluid, const FluidCell& cell, Matrix result) = 0;
  /// Writes the viscous stress at the nodes of the pressure's basis.
  virtual void viscous_stress(const FluidParameters& fluid, const FluidCell& cell, Tensor* stress) = 0;
  [[nodiscard]] virtual double kinetic_energy(const FluidParameters& fluid, std::span<const FluidCell> cells) = 0;

  /// Floating-point operations for one cell, to leading order.
  [[nodiscard]] virtual double residual_flops() const = 0;
  [[nodiscard]] virtual double jacobian_flops(bool with_shape) const = 0;
};

std::unique_ptr<FluidKernel> make_fluid_kernel_2d(int order);
std::unique_ptr<FluidKernel> make_fluid_kernel_3d(int order);

inline std::unique_ptr<FluidKernel> make_fluid_kernel(int dim, int order) {
  return dim == 2 ? make_fluid_kernel_2d(order) : make_fluid_kernel_3d(order);
}

}  // namespace piola
