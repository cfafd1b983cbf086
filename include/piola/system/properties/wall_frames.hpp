#pragma once

#include <optional>
#include <vector>

#include "piola/input/case/solid_formulas.hpp"
#include "piola/system/model.hpp"

// The circumferential and axial directions in a vessel's wall, from the shape of one of its surfaces alone.
//
// The normal n at a point of the wall is that at the closest point of the surface. It turns around the vessel and
// hardly along it, so the circumference is the tangent c with the largest c . N c, where N is a local mean of n n^T:
//
//     N - l^2 div grad N = n n^T    in the wall, with no flux through its boundary
//
// The length l is half the surface's mean radius. In a straight tube N has no axial part, so the frame is exact; at a
// fork N blends those of the branches. A 2D mesh is a cross-section, whose axis is z.

namespace piola {

class WallFrames {
 public:
  /// Collective. `surface` is by default the interface, or else the solid's largest boundary under a pressure. Throws
  /// an input error if there is none, or if it is flat.
  WallFrames(const Model& model, const std::optional<GroupNames>& surface);

  /// At a point of the unit simplex, in the cell with this place in Model::solid_cells.
  [[nodiscard]] WallFrame at(PetscInt number, const Point& xi) const;

 private:
  int dim_;
  /// n and N at the vertices, cell by cell. They are linear in between.
  std::vector<Point> normals_;
  std::vector<Tensor> means_;
};

}  // namespace piola
