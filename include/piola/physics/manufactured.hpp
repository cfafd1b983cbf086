#pragma once

#include <memory>

#include "piola/element/point.hpp"
#include "piola/physics/materials.hpp"

namespace piola {

/// A vector field at a point, with its gradient and their time derivatives at that fixed point.
struct ExactField {
  Point value{};
  Tensor gradient{};
  Point rate{};
  Tensor rate_gradient{};
};

/// An exact solution on the unit square or cube, with fluid where X < 1/2, and the data that make it one. `x` is a
/// current position and `X` an initial one.
class ManufacturedSolution {
 public:
  virtual ~ManufacturedSolution() = default;

  [[nodiscard]] virtual ExactField velocity(const Point& x, double t) const = 0;
  [[nodiscard]] virtual double pressure(const Point& x, double t) const = 0;
  [[nodiscard]] virtual ExactField displacement(const Point& X, double t) const = 0;
  [[nodiscard]] virtual ExactField mesh_displacement(const Point& X, double t) const = 0;

  /// Per current volume.
  [[nodiscard]] virtual Point fluid_force(const Point& x, double t) const = 0;
  /// Per initial volume.
  [[nodiscard]] virtual Point solid_force(const Point& X, double t) const = 0;
  /// Minus the Laplacian of the mesh displacement.
  [[nodiscard]] virtual Point mesh_force(const Point& X, double t) const = 0;
  /// The load per initial area that the interface needs: the solid's traction plus the fluid's, each with its own
  /// outward normal. N is the solid's, initial and of unit length.
  [[nodiscard]] virtual Point interface_load(const Point& X, const Point& N, double t) const = 0;
};

struct ManufacturedParameters {
  int dim = 2;
  double fluid_density = 1;
  double viscosity = 1;
  double solid_density = 1;
  std::shared_ptr<const SolidMaterial> material;
};

/// Liu and Xie's Example 5.2, which hardly moves the mesh. 2D only.
std::shared_ptr<const ManufacturedSolution> paper_solution(const ManufacturedParameters& parameters);
/// A solution that moves the mesh by a fifth of the domain and compresses the solid.
std::shared_ptr<const ManufacturedSolution> large_solution(const ManufacturedParameters& parameters);

}  // namespace piola
