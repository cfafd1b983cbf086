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
  MeshKernelIn(int order, MeshModel model)
      : model_(model),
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
    differentiate(displacement);
    for (int q = 0; q < rule.points; ++q) {
      // The stress at each point, pulled back to the unit simplex.
      const Geometry& at = geometry_[cells.straight ? 0 : q];
      fluxes_[q] = at.inverse * (at.weight * stress(gradient(rule, q, at)));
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

  // The neo-Hookean stress changes by dH + F^-T dH^T F^-T, whose second term is the elastic one's with the gradients on
  // the moved cell.
  void linearise(const MeshBatch& cells, const Pack* displacement) override {
    const auto& [rule, tables] = evaluate_geometry(cells);
    const int count = rule.size();
    const bool is_linear = model_ != MeshModel::neo_hookean;
    if (!is_linear) differentiate(displacement);
    for (int q = 0; q < count; ++q) {
      const Geometry& at = geometry_[cells.straight ? 0 : q];
      const Pack sqrt_weight = root(rule.weights[q] * at.weight);
      for (int n = 0; n < nodes_; ++n)
        gradients_[n * count + q] = sqrt_weight * dot(rule.gradients[q * nodes_ + n], at.inverse);
      if (is_linear) continue;
      const Tensor push = inverse_transpose_of_deformation(gradient(tables, q, at));
      for (int n = 0; n < nodes_; ++n) moved_gradients_[n * count + q] = push * gradients_[n * count + q];
    }
    for (int n = 0; n < nodes_; ++n) {
      for (int l = 0; l <= n; ++l) {
        Tensor products{};
        for (int q = 0; q < count; ++q) products += outer(gradients_[n * count + q], gradients_[l * count + q]);
        // Entry [i][k] is the residual for eta = phi_l e_k and m = phi_n e_i.
        Tensor block = model_ == MeshModel::elastic ? transpose(products) + lambda_over_mu * products : Tensor{};
        for (int q = 0; q < count && !is_linear; ++q) {
          block += outer(moved_gradients_[l * count + q], moved_gradients_[n * count + q]);
        }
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

  /// grad eta at a point, after `differentiate`.
  [[nodiscard]] PIOLA_INLINE Tensor gradient(const RuleTables& rule, int q, const Geometry& at) const {
    return transpose(combine(rule.psi[q], d_dxi_.data(), low_nodes_)) * at.inverse;
  }

  /// F^-T, from grad eta.
  PIOLA_INLINE static Tensor inverse_transpose_of_deformation(Tensor F) {
    PIOLA_UNROLL for (int i = 0; i < D; ++i) F[i][i] += 1;
    const Tensor cofactors = cofactor(F);
    return (1 / dot(F[0], cofactors[0])) * cofactors;
  }

  /// The transpose of the stress over kappa.
  [[nodiscard]] PIOLA_INLINE Tensor stress(const Tensor& gradient) const {
    if (model_ == MeshModel::harmonic) return transpose(gradient);
    if (model_ == MeshModel::neo_hookean) {
      // F - F^-T, in a form that keeps the digits of a small motion.
      return transpose(gradient + inverse_transpose_of_deformation(gradient) * transpose(gradient));
    }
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

  /// Writes the derivatives of a nodal field along xi, in the basis psi. Differences from the first node keep the
  /// digits of a cell far from the origin.
  void differentiate(const Pack* field) {
    for (int n = 0; n < nodes_; ++n) nodal_[n] = node_vector<D>(field, n) - node_vector<D>(field, 0);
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
    differentiate(cells.nodes.data());
    for (int q = 0; q < curved_.points.size(); ++q) set(q, combine(curved_.tables.psi[q], d_dxi_.data(), low_nodes_));
    return curved_;
  }

  MeshModel model_;
  Basis basis_;
  DerivativeTables derivatives_;
  Rule curved_, straight_;
  int nodes_ = basis_.size(), low_nodes_ = curved_.tables.low_nodes;
  int most_points_ = std::max(curved_.points.size(), straight_.points.size());
  std::array<int, 3> corners_{basis_.vertex_node(1), basis_.vertex_node(2), basis_.vertex_node(D)};
  std::vector<Geometry> geometry_ = std::vector<Geometry>(most_points_);
  std::vector<Vector> nodal_ = std::vector<Vector>(nodes_), moments_ = std::vector<Vector>(D * low_nodes_);
  std::vector<Vector> gradients_ = std::vector<Vector>(nodes_ * most_points_), moved_gradients_ = gradients_;
  std::vector<Tensor> d_dxi_ = std::vector<Tensor>(low_nodes_), fluxes_ = std::vector<Tensor>(most_points_);
  std::vector<Tensor> blocks_ = std::vector<Tensor>(nodes_ * nodes_);
};

}  // namespace

std::unique_ptr<MeshKernel> make_mesh_kernel(int dim, int order, MeshModel model) {
  if (dim == 2) return std::make_unique<MeshKernelIn<2>>(order, model);
  return std::make_unique<MeshKernelIn<3>>(order, model);
}

}  // namespace piola
