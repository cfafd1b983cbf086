#pragma once

#include <optional>
#include <span>
#include <vector>

#include "piola/mesh/point_tree.hpp"
#include "piola/system/model.hpp"

namespace piola {

/// A surface of the solid, whole on every rank, with a normal that is continuous from facet to facet.
class WallSurface {
 public:
  /// Collective. `sides` are this rank's share of it, and some rank must have one.
  WallSurface(const Model& model, const std::vector<const Side*>& sides);

  /// The unit normal, into the solid, at the point of the surface that is closest to `x`.
  [[nodiscard]] Point normal_near(const Point& x) const;
  /// The radius of a cylinder whose normal turns as fast as this surface's does in the mean; infinite for a plane.
  [[nodiscard]] double mean_radius() const;

 private:
  struct Node {
    Point position, normal;
  };

  static std::vector<Node> gather_nodes(const Model& model, const std::vector<const Side*>& sides);
  [[nodiscard]] std::vector<Point> sample_positions() const;
  [[nodiscard]] std::span<const Node> facet(std::size_t number) const {
    return std::span(nodes_).subspan(number * basis_.size(), basis_.size());
  }
  /// The point of a facet's unit simplex that is closest to `x`, from a first guess.
  [[nodiscard]] Point closest_on(std::span<const Node> facet, const Point& x, Point xi) const;

  Basis basis_;
  const SamplePoints& at_;  ///< where the facets are sampled to find the closest one
  std::vector<Node> nodes_;
  std::vector<Point> samples_;
  PointTree tree_;
};

}  // namespace piola
