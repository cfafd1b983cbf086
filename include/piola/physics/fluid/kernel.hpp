#pragma once

#include <algorithm>
#include <memory>

#include "piola/element/nodal.hpp"
#include "piola/physics/fluid/jacobian.hpp"
#include "piola/physics/fluid/residual.hpp"

namespace piola {

/// Runs the residual on several cells at once, and on dual numbers for the shape derivatives.
template <int D, int K>
class FixedFluidKernel final : public FluidKernel {
  static constexpr CellSizes size{D, K};
  static constexpr int NB = size.nodes, NP = size.low_nodes, NU = size.cell_vector;
  static_assert(batch_size == lane_count);

 public:
  int residuals(const FluidParameters& fluid, std::span<const FluidCell> cells, double* rows) override {
    load_batch(fluid, cells);
    batch_.integrate(fluid);
    int folded = -1;
    for (int lane = 0; lane < std::ssize(cells); ++lane) {
      for (int row = 0; row < size.mesh; ++row) rows[lane * size.mesh + row] = batch_.rows[row][lane];
      if (batch_.least_J[lane] <= 0) folded = lane;
    }
    return folded;
  }

  void momenta(const FluidParameters& fluid, std::span<const FluidCell> cells, double* moments) override {
    load_batch(fluid, cells);
    batch_.integrate_momentum(fluid);
    for (int lane = 0; lane < std::ssize(cells); ++lane) {
      for (int a = 0; a < NU; ++a) moments[lane * NU + a] = batch_.rows[size.velocity + a][lane];
    }
  }

  double kinetic_energy(const FluidParameters& fluid, std::span<const FluidCell> cells) override {
    double moments[batch_size * NU];
    momenta(fluid, cells, moments);
    double sum = 0;
    for (int lane = 0; lane < std::ssize(cells); ++lane) {
      for (int a = 0; a < NU; ++a) sum += moments[lane * NU + a] * cells[lane].state[size.velocity + a];
    }
    return sum / 2;
  }

  void jacobian(const FluidParameters& fluid, const FluidCell& cell, Matrix result) override {
    set_zero(result);
    load(fluid, cell, single_, [](auto& to, double value) { to = value; });
    single_.integrate(fluid, result);
    if (result.columns == size.fluid) add_shape_derivatives(fluid, cell, result.block(0, size.mesh, size.mesh, NU));
  }

  void viscous_stress(const FluidParameters& fluid, const FluidCell& cell, Tensor* stress) override {
    load(fluid, cell, single_, [](auto& to, double value) { to = value; });
    single_.evaluate(fluid);
    for (int m = 0; m < NP; ++m) {
      stress[m] = {};
      for (int i = 0; i < D; ++i) stress[m][i] = load_point(single_.stress[m][i], D);
    }
  }

  [[nodiscard]] double residual_flops() const override {
    const int in_cell = NU * (4 * D + 4) + NP * (NP / 2 + 2 * D * D) + 9 * D * D * D;
    const int on_side = NU * (D + 1) + size.trace_vector * 4 + 2 * NP * D * D + 8 * D * D;
    return 2.0 * (tables_.cell.size() * in_cell + size.facets * tables_.trace.size() * on_side);
  }

  [[nodiscard]] double jacobian_flops(bool with_shape) const override {
    using Jacobian = FluidJacobian<D, K>;
    const double products = single_.factor_rows() * NU * NU + NP * Jacobian::NS * Jacobian::NV * Jacobian::NV;
    const double factors = single_.factor_rows() * D * NU * (NP + 4);
    return 2 * (products + factors) + residual_flops() * (with_shape ? 1 + NU : 1);
  }

 private:
  template <class Fields, class Assign>
  void load(const FluidParameters& fluid, const FluidCell& cell, Fields& fields, const Assign& assign) const {
    for (int n = 0; n < NB; ++n) {
      for (int i = 0; i < D; ++i) {
        const int a = size.mesh + n * D + i;
        // Measured from the first node, a small cell far from the origin keeps its digits.
        assign(fields.x[n][i], cell.nodes[n * D + i] - cell.nodes[i] + cell.state[a]);
        assign(fields.mesh_velocity[n][i], fluid.convection ? fluid.shift * cell.state[a] + cell.history[a] : 0);
        assign(fields.history[n][i], cell.history[size.velocity + n * D + i]);
      }
    }
    for (int a = 0; a < size.mesh; ++a) assign(fields.state[a], cell.state[a]);
    for (int f = 0; f < size.facets; ++f) assign(fields.inverse_diameter[f], tables_.inverse_diameter(cell.nodes, f));
    assign(fields.orientation, std::copysign(1.0, determinant(cell_jacobian(tables_.cell, 0, cell.nodes, D))));
  }

  void load_batch(const FluidParameters& fluid, std::span<const FluidCell> cells) {
    for (int lane = 0; lane < lane_count; ++lane) {
      load(fluid, cells[lane < std::ssize(cells) ? lane : 0], batch_,
           [lane](Pack& to, double value) { to[lane] = value; });
    }
  }

  void add_shape_derivatives(const FluidParameters& fluid, const FluidCell& cell, Matrix result) {
    load(fluid, cell, shape_, []<class Number>(Number& to, double value) { to = Number{} + value; });
    for (int first = 0; first < NU; first += slope_count) {
      const int count = std::min(slope_count, NU - first);
      const auto seed = [&](double slope) {
        for (int a = first; a < first + count; ++a) {
          shape_.x[a / D][a % D].slopes.set(a - first, slope);
          shape_.mesh_velocity[a / D][a % D].slopes.set(a - first, fluid.convection ? slope * fluid.shift : 0);
        }
      };
      seed(1);
      shape_.integrate(fluid);
      seed(0);
      for (int row = 0; row < size.mesh; ++row) {
        for (int lane = 0; lane < count; ++lane) result(row, first + lane) = shape_.rows[row].slopes[lane];
      }
    }
  }

  CellTables tables_{D, K};
  FluidResidual<D, K, Pack, Pack> batch_{tables_};
  FluidResidual<D, K, Dual, double> shape_{tables_};
  FluidJacobian<D, K> single_{tables_};
};

template <int D>
std::unique_ptr<FluidKernel> make_fixed_fluid_kernel(int order) {
  return for_order(order,
                   []<int K>() -> std::unique_ptr<FluidKernel> { return std::make_unique<FixedFluidKernel<D, K>>(); });
}

}  // namespace piola
