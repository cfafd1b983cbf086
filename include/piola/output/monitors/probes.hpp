#pragma once

#include <string>
#include <vector>

#include "piola/input/case/output.hpp"
#include "piola/mesh/cell_map.hpp"
#include "piola/system/states/solution.hpp"

namespace piola {

/// The fields at points: material points in the solid and on the interface, fixed points in the fluid. Where cells
/// meet, a value is their mean. A fixed point that the fluid has left gives NaN.
class Probes {
 public:
  /// Collective. Throws an input error for a point outside the mesh.
  Probes(const Mesh& mesh, const std::vector<ProbeRequest>& requests);

  /// What follows a probe's name in each of its columns.
  [[nodiscard]] std::vector<std::string> suffixes(std::size_t probe) const;
  /// Collective. One value for each column.
  void append_values(const Solution& solution, std::vector<double>& row) const;

 private:
  /// A point of one of this rank's cells.
  struct Site {
    PetscInt cell;
    SamplePoints point;
  };
  /// The cells of one region that hold a position, or are nearest to it.
  struct Location {
    bool found = false;   ///< on any rank
    double distance = 0;  ///< of the position from them
    double height = 0;    ///< of the thinnest of them
    double bulge = 0;     ///< of the most curved of them
    std::vector<Site> sites;
  };
  struct Probe {
    Location solid, fluid;  ///< in the initial mesh
  };

  /// Decides whether a probe in `holder` lies on the interface. If `other` is further away than a small fraction of the
  /// height of the holder's cells, it does not, and `other` is cleared.
  static void drop_if_apart(const Location& holder, Location& other);
  /// Collective. Looks in the initial mesh, or in the one that a solution has moved.
  [[nodiscard]] std::vector<Location> locate(const std::vector<Point>& positions, Region region,
                                             const Solution* moved) const;
  /// Collective.
  [[nodiscard]] Point nearest_mesh_point(const Point& position) const;

  const Mesh& mesh_;
  CellMap map_;
  std::vector<Probe> probes_;
  std::vector<Point> fixed_positions_;
};

}  // namespace piola
