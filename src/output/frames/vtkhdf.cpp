#include "piola/output/frames/vtkhdf.hpp"

#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

/// VTK's number for the quadratic edge, triangle or tetrahedron.
std::uint8_t cell_type(std::int64_t nodes) { return nodes == 3 ? 21 : nodes == 6 ? 22 : 24; }

}  // namespace

void add_vtkhdf_grid(MPI_Comm comm, FieldFrame& frame, Attributes& attributes, std::vector<Dataset>& datasets) {
  attributes["VTKHDF/Version"] = std::vector<std::int64_t>{1, 0};
  attributes["VTKHDF/Type"] = "UnstructuredGrid";
  frame.points.link = "VTKHDF/Points";
  for (Dataset& field : frame.point_fields) field.link = "VTKHDF/PointData/" + field.name;
  for (Dataset& field : frame.cell_fields) field.link = "VTKHDF/CellData/" + field.name;

  const std::int64_t cells = frame.cells.rows();
  const std::int64_t nodes = frame.cells.columns;
  const std::int64_t pieces = cells > 0 ? 1 : 0;
  // A piece counts its points from 0.
  std::vector<std::int64_t> connectivity = std::get<std::vector<std::int64_t>>(frame.cells.values);
  const std::int64_t first_point = count_before(comm, frame.points.rows());
  for (std::int64_t& point : connectivity) point -= first_point;
  std::vector<std::int64_t> offsets(cells + pieces);
  for (std::int64_t cell = 0; cell < std::ssize(offsets); ++cell) offsets[cell] = cell * nodes;

  const auto add_list = [&](const std::string& name, auto values) {
    datasets.push_back({"VTKHDF/" + name, 1, std::move(values), true});
  };
  add_list("NumberOfPoints", std::vector<std::int64_t>(pieces, frame.points.rows()));
  add_list("NumberOfCells", std::vector<std::int64_t>(pieces, cells));
  add_list("NumberOfConnectivityIds", std::vector<std::int64_t>(pieces, cells * nodes));
  add_list("Connectivity", std::move(connectivity));
  add_list("Offsets", std::move(offsets));
  add_list("Types", std::vector<std::uint8_t>(cells, cell_type(nodes)));
}

}  // namespace piola
