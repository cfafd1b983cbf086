#pragma once

#include <cstdint>
#include <vector>

#include "piola/element/basis.hpp"
#include "piola/storage/hdf5_file.hpp"

namespace piola {

/// The quadratic cells that draw a simplex of dimension 1 to 3: itself up to order 2, and above that its halves in
/// size.
class Drawing {
 public:
  Drawing(int dim, int order);

  /// In the unit simplex.
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }
  /// The index of a vertex among them.
  [[nodiscard]] int vertex_point(int vertex) const { return lattice_.vertex_node(vertex); }
  [[nodiscard]] int cell_count() const { return static_cast<int>(nodes_.size()) / nodes_per_cell_; }
  /// Collective. The cells of simplices that each have their own copy of the points, one after the other and rank
  /// after rank. Their nodes are in VTK's order, turned round for the simplices marked.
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
