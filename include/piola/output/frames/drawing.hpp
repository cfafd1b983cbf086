#pragma once

#include <cstdint>
#include <vector>

#include "piola/element/basis.hpp"
#include "piola/storage/hdf5_file.hpp"

namespace piola {

/// The tessellation of a simplex of dimension 1 to 3 into VTK's quadratic cells: one cell up to order 2, and one level
/// of uniform refinement above that.
class Drawing {
 public:
  Drawing(int dim, int order);

  /// In the unit simplex.
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }
  /// The index of a vertex among them.
  [[nodiscard]] int vertex_point(int vertex) const { return lattice_.vertex_node(vertex); }
  [[nodiscard]] int cell_count() const { return static_cast<int>(nodes_.size()) / nodes_per_cell_; }
  /// Collective. The connectivity, in VTK's order, for one simplex per entry of `mirrored`, which reverses its
  /// orientation. Each simplex has its own copy of the points, numbered simplex by simplex and rank by rank.
  [[nodiscard]] Dataset cells(MPI_Comm comm, const std::vector<bool>& mirrored) const;

 private:
  Basis lattice_;
  std::vector<Point> points_;
  int nodes_per_cell_;
  std::vector<int> nodes_, mirrored_nodes_;
};

/// A field that is filled point by point.
class PointField {
 public:
  PointField(const char* name, int components, std::size_t points) : name_(name), components_(components) {
    values_.reserve(components * points);
  }

  void add(double value) { values_.push_back(value); }
  void add(const Point& vector) {
    for (const double component : vector) add(component);
  }
  void add(const Tensor& tensor) {
    for (const Point& row : tensor) add(row);
  }
  void add_zeros(std::size_t points) { values_.resize(values_.size() + points * components_); }
  Dataset release() { return {name_, components_, std::move(values_)}; }

 private:
  const char* name_;
  int components_;
  std::vector<double> values_;
};

}  // namespace piola
