#pragma once

#include <vector>

#include "piola/mesh/reading/gmsh_element.hpp"
#include "piola/mesh/reading/mesh_file.hpp"

namespace piola {

/// Cells of one type and one group set.
struct ElementBlock {
  GmshElement element;
  int group_set = 0;
  std::vector<std::size_t> tags;  ///< Gmsh's numbers for the cells
  std::vector<PetscInt> points;   ///< each cell's nodes, in Gmsh's order
};

/// A quadrilateral facet in a group.
struct QuadrilateralFacet {
  Corners points;
  int group_set = 0;
};

/// Splits quadrilaterals, pyramids, prisms and hexahedra into conforming simplices, completes the simplices that lack
/// inner nodes, and adds them all to `file`. Returns the tag of the cell that each new one comes from.
///
/// The vertices are put in one order. A quadrilateral face is cut through its first vertex, and a cell is the cone from
/// its first vertex over its other faces (Dompierre, Labbe, Vallet and Camarero, 1999). A cell too warped for that is
/// the cone from its centre. The simplices' nodes lie where the cell's own map puts them. Nodes that the file lacks are
/// added, with their point data.
std::vector<std::size_t> split_into_simplices(const std::vector<ElementBlock>& blocks,
                                              const std::vector<QuadrilateralFacet>& facets, MeshFile& file);

}  // namespace piola
