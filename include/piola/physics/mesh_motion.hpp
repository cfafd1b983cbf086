#pragma once

// The ALE mesh motion: the extension eta of the solid's displacement into the fluid. On an initial cell, for all
// continuous test functions m of degree k, the residual is
//
//     harmonic      (kappa grad eta, grad m)
//     elastic       (kappa (grad eta + grad eta^T + 1.5 I div eta), grad m)
//     neo-Hookean   (kappa (F - F^-T), grad m),      F = I + grad eta
//
// The second is an elastic body whose Poisson ratio is 0.3. The third has the energy kappa (|F|^2 / 2 - log det F): a
// cell turns at no cost, and resists ever more as it is squeezed. No matrix is kept: integrating again costs less than
// reading one from memory.

#include <cstdint>
#include <memory>
#include <vector>

#include "piola/element/dense.hpp"
#include "piola/physics/scalars.hpp"

namespace piola {

enum class MeshModel : std::uint8_t { elastic, harmonic, neo_hookean };

/// The data of `lane_count` cells, one in each lane. Vectors are stored node by node.
struct MeshBatch {
  std::vector<Pack> nodes;  ///< the initial positions of the cells' nodes
  Pack kappa{};
  bool straight = false;  ///< all cells are affine, which allows a quadrature rule of fewer points
};

/// The equations above, for a batch of cells at a time. It holds scratch space, so it serves one thread.
class MeshKernel {
 public:
  virtual ~MeshKernel() = default;

  /// Whether the maps of all of the cells are affine, to round-off.
  [[nodiscard]] virtual bool are_straight(const std::vector<Pack>& nodes) const = 0;
  virtual void residual(const MeshBatch& cells, const Pack* displacement, Pack* result) = 0;
  /// Computes the cells' stiffness matrices, and keeps them for `stiffness`, which writes one.
  virtual void linearise(const MeshBatch& cells, const Pack* displacement) = 0;
  virtual void stiffness(int lane, Matrix result) const = 0;
  /// Floating-point operations for one cell, to leading order.
  [[nodiscard]] virtual double residual_flops(bool straight) const = 0;
};

std::unique_ptr<MeshKernel> make_mesh_kernel(int dim, int order, MeshModel model);

}  // namespace piola
