#include "piola/physics/mesh_motion.hpp"

#include <algorithm>

#include "piola/element/basis_tables.hpp"

namespace piola {
namespace {

template <int D>
class MeshKernelIn final : public MeshKernel {
  using Vector = PackVector<D>;
  using Tensor = PackTensor<D>;

 public:
  MeshKernelIn(int order, bool elastic)
      : elastic_(elastic),
        basis_(D, order),
        derivatives_(D, order),
        curved_(CellTables(D, order).cell),
        straight_(WeightedPoints(D, order, std::max(1, 2 * order - 2))) {}

  [[nodiscard]] bool are_straight(const std::vector<Pack>& nodes) const override {
    const Tensor edges = corner_tangents(nodes);
    Pack size{};
    Pack deviation{};
    for (int n = 0; n < nodes_; ++n) {
      const Vector position = node_vector<D>(nodes.data(), n) - node_vector<D>(nodes.data(), 0);
      const Vector off = position - dot(basis_.position(n), edges);
      size += dot(position, position);
      deviation += dot(off, off);
    }
    constexpr double tolerance = 1e-12;
    for (int lane = 0; lane < lane_count; ++lane) {
      if (deviation[lane] > tolerance * tolerance * size[lane]) return false;
    }
    return true;
  }

  void residual(const MeshBatch& cells, const Pack* displacement, Pack* result) override {
    const RuleTables& rule = evaluate_geometry(cells).tables;
    for (int n = 0; n < nodes_; ++n) nodal_[n] = node_vector<D>(displacement, n);
    differentiate();
    for (int q = 0; q < rule.points; ++q) {
      // The stress at each point, pulled back to the unit simplex.
      const Geometry& at = geometry_[cells.straight ? 0 : q];
      const Tensor gradient = transpose(combine(rule.psi[q], d_dxi_.data(), low_nodes_)) * at.inverse;
      fluxes_[q] = at.inverse * (at.weight * stress(gradient));
    }
    // (stress, grad m), through the basis psi, which holds the derivatives of m exactly.
    for (int m = 0; m < low_nodes_; ++m) {
      const Tensor moment = combine(rule.psi_test[m], fluxes_.data(), rule.points);
      PIOLA_UNROLL for (int c = 0; c < D; ++c) moments_[c * low_nodes_ + m] = moment[c];
    }
    for (int n = 0; n < nodes_; ++n) {
      set_node_vector(result, n, combine(derivatives_.transposed[n], moments_.data(), D * low_nodes_));
    }
  }

  void linearise(const MeshBatch& cells) override {
    const WeightedPoints& rule = evaluate_geometry(cells).points;
    const int count = rule.size();
    for (int q = 0; q < count; ++q) {
      const Geometry& at = geometry_[cells.straight ? 0 : q];
      const Pack sqrt_weight = root(rule.weights[q] * at.weight);
      for (int n = 0; n < nodes_; ++n)
        gradients_[n * count + q] = sqrt_weight * dot(rule.gradients[q * nodes_ + n], at.inverse);
    }
    for (int n = 0; n < nodes_; ++n) {
      for (int l = 0; l <= n; ++l) {
        Tensor products{};
        for (int q = 0; q < count; ++q) products += outer(gradients_[n * count + q], gradients_[l * count + q]);
        // Entry [i][k] is the residual for eta = phi_l e_k and m = phi_n e_i.
        Tensor block = elastic_ ? transpose(products) + lambda_over_mu * products : Tensor{};
        PIOLA_UNROLL for (int i = 0; i < D; ++i) block[i][i] += trace(products);
        blocks_[l * nodes_ + n] = transpose(block);
        blocks_[n * nodes_ + l] = block;
      }
    }
  }

  void stiffness(int lane, Matrix result) const override {
    for (int n = 0; n < nodes_; ++n) {
      for (int l = 0; l < nodes_; ++l) {
        PIOLA_UNROLL for (int c = 0; c < D * D; ++c) {
          result(n * D + c / D, l * D + c % D) = blocks_[n * nodes_ + l][c / D][c % D][lane];
        }
      }
    }
  }

  [[nodiscard]] double residual_flops(bool straight) const override {
    const int points = (straight ? straight_ : curved_).points.size();
    return 2.0 * D * D * (straight ? 2 : 3) * (low_nodes_ * nodes_ + points * (low_nodes_ + D));
  }

 private:
  static constexpr double lambda_over_mu = 1.5;

  struct Rule {
    explicit Rule(WeightedPoints where) : points(std::move(where)), tables(points) {}
    WeightedPoints points;
    RuleTables tables;
  };
  struct Geometry {
    Tensor inverse;  ///< G^-1
    Pack weight;     ///< kappa |det G|
  };

  /// The transpose of the stress over kappa: grad eta, or grad eta + grad eta^T + 1.5 I div eta.
  [[nodiscard]] PIOLA_INLINE Tensor stress(const Tensor& gradient) const {
    if (!elastic_) return transpose(gradient);
    Tensor sum = gradient + transpose(gradient);
    PIOLA_UNROLL for (int i = 0; i < D; ++i) sum[i][i] += lambda_over_mu * trace(gradient);
    return sum;
  }

  /// G^T of the straight cell with the same vertices.
  [[nodiscard]] Tensor corner_tangents(const std::vector<Pack>& nodes) const {
    Tensor edges;
    for (int c = 0; c < D; ++c) edges[c] = node_vector<D>(nodes.data(), corners_[c]) - node_vector<D>(nodes.data(), 0);
    return edges;
  }

  /// Writes the derivatives of `nodal_` along xi, in the basis psi.
  void differentiate() {
    for (int m = 0; m < low_nodes_; ++m) {
      Tensor sum{};
      for (int n = 0; n < nodes_; ++n) {
        PIOLA_UNROLL for (int c = 0; c < D; ++c) sum[c] += derivatives_.of_nodes[c * low_nodes_ + m][n] * nodal_[n];
      }
      d_dxi_[m] = sum;
    }
  }

  /// Returns the rule that the cells need. Straight cells have one Geometry for all points.
  const Rule& evaluate_geometry(const MeshBatch& cells) {
    const auto set = [&](int q, const Tensor& tangents) {
      const Tensor cofactors = cofactor(tangents);
      const Pack determinant = dot(tangents[0], cofactors[0]);
      geometry_[q] = {(1 / determinant) * cofactors, cells.kappa * (determinant < 0 ? -determinant : determinant)};
    };
    if (cells.straight) {
      set(0, corner_tangents(cells.nodes));
      return straight_;
    }
    const Pack* nodes = cells.nodes.data();
    for (int n = 0; n < nodes_; ++n) nodal_[n] = node_vector<D>(nodes, n) - node_vector<D>(nodes, 0);
    differentiate();
    for (int q = 0; q < curved_.points.size(); ++q) set(q, combine(curved_.tables.psi[q], d_dxi_.data(), low_nodes_));
    return curved_;
  }

  bool elastic_;
  Basis basis_;
  DerivativeTables derivatives_;
  Rule curved_, straight_;
  int nodes_ = basis_.size(), low_nodes_ = curved_.tables.low_nodes;
  int most_points_ = std::max(curved_.points.size(), straight_.points.size());
  std::array<int, 3> corners_{basis_.vertex_node(1), basis_.vertex_node(2), basis_.vertex_node(D)};
  std::vector<Geometry> geometry_ = std::vector<Geometry>(most_points_);
  std::vector<Vector> nodal_ = std::vector<Vector>(nodes_), moments_ = std::vector<Vector>(D * low_nodes_);
  std::vector<Vector> gradients_ = std::vector<Vector>(nodes_ * most_points_);
  std::vector<Tensor> d_dxi_ = std::vector<Tensor>(low_nodes_), fluxes_ = std::vector<Tensor>(most_points_);
  std::vector<Tensor> blocks_ = std::vector<Tensor>(nodes_ * nodes_);
};

}  // namespace

std::unique_ptr<MeshKernel> make_mesh_kernel(int dim, int order, bool elastic) {
  if (dim == 2) return std::make_unique<MeshKernelIn<2>>(order, elastic);
  return std::make_unique<MeshKernelIn<3>>(order, elastic);
}

}  // namespace piola
