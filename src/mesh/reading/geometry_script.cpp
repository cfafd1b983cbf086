#include "piola/mesh/reading/geometry_script.hpp"

#include <fmt/core.h>
#include <gmsh.h>

#include "piola/mesh/cell_map.hpp"
#include "piola/mesh/coarse/limits.hpp"
#include "piola/mesh/reading/gmsh_model.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

/// A curved cell whose scaled Jacobian is below this is untangled.
constexpr double least_sound_jacobian = 0.05;

/// Runs a script and meshes its geometry; the result stays in the session.
void generate(const GmshSession& session, const std::filesystem::path& path, double size_factor, int degree) {
  const std::string name = path.filename().string();
  std::string error = session.attempt([&] {
    gmsh::option::setNumber("Mesh.FlexibleTransfinite", size_factor != 1 ? 1 : 0);
    gmsh::onelab::setNumber("size_factor", {size_factor});  // for counts of layers, which Gmsh does not scale
    gmsh::merge(path.string());
  });
  if (!error.empty()) throw input_error(fmt::format("Gmsh cannot run {}: {}. Correct the script.", name, error));

  error = session.attempt([&] {
    double own_factor = 1;
    gmsh::option::getNumber("Mesh.MeshSizeFactor", own_factor);
    gmsh::option::setNumber("Mesh.MeshSizeFactor", own_factor * size_factor);
    gmsh::option::setNumber("Mesh.SecondOrderIncomplete", 0);
    gmsh::option::setNumber("Mesh.ElementOrder", 1);
    const int dim = gmsh::model::getDimension();
    if (dim < 2) return;
    gmsh::model::mesh::generate(1);  // drops what the script may have meshed by itself
    gmsh::option::setNumber("Mesh.ElementOrder", degree);
    gmsh::model::mesh::generate(dim);
  });
  if (!error.empty()) {
    throw input_error(
        fmt::format("Gmsh cannot mesh {}: {}. Open it in Gmsh to find the place, or use smaller cells.", name, error));
  }
}

/// The mesh as Gmsh would save it, which is when it applies Mesh.ScalingFactor.
MeshFile extract_scaled(const GmshSession& session, const std::string& name) {
  MeshFile file = extract_mesh(session, name);
  double scale = 1;
  gmsh::option::getNumber("Mesh.ScalingFactor", scale);
  for (Point& point : file.points) point = scale * point;
  return file;
}

/// Refuses a size factor whose mesh would not fit, extrapolating from trial meshes at least 8 times coarser.
void check_size_factor(const std::filesystem::path& path, double size_factor) {
  constexpr double enough_cells = 2000;
  if (size_factor > 1.0 / 64) return;
  double cells = 0;
  double estimate = 0;
  int dim = 0;
  for (double trial = 1; cells < enough_cells && trial >= 8 * size_factor; trial /= 4) {
    const GmshSession session;
    generate(session, path, trial, 1);
    const MeshFile file = extract_mesh(session, path.filename().string());
    dim = file.dim;
    cells = static_cast<double>(file.cell_sets.size());
    estimate = cells * std::pow(trial / size_factor, dim);
  }
  check_mesh_size(fmt::format("{} with -mesh_size_factor {}", path.filename().string(), size_factor), dim, 1, estimate,
                  1);
}

std::vector<std::size_t> unsound_cells(const MeshFile& file, const CellMap& map) {
  std::vector<std::size_t> cells;
  for (std::size_t cell = 0; cell < file.cell_sets.size(); ++cell) {
    const std::vector<double> nodes = file.cell_nodes(cell);
    if (!map.is_flat(nodes) && map.least_jacobian(nodes) < least_sound_jacobian) cells.push_back(cell);
  }
  return cells;
}

/// Halves the curvature of unsound cells, and so of the facets they share, until all are sound.
void straighten(MeshFile& file, const CellMap& map, std::vector<std::size_t> cells) {
  file.notices.push_back(
      fmt::format("{}: {} curved cells would fold and were made straighter, the first at {}. Smaller cells there would "
                  "follow the geometry better.",
                  file.name, cells.size(), position_text(file.dim, map.centre(file.cell_nodes(cells.front())))));
  const int count = map.basis().size();
  for (int round = 0; round < 50 && !cells.empty(); ++round, cells = unsound_cells(file, map)) {
    std::vector<bool> moved(file.points.size());
    for (const std::size_t cell : cells) {
      const std::vector<double> nodes = file.cell_nodes(cell);
      for (int node = 0; node < count; ++node) {
        const PetscInt point = file.cell_points[cell * count + node];
        if (!moved[point]) file.points[point] = 0.5 * (file.points[point] + map.straight_node(nodes, node));
        moved[point] = true;
      }
    }
  }
}

}  // namespace

MeshFile mesh_geometry(const std::filesystem::path& path, double size_factor, int degree) {
  check_size_factor(path, size_factor);
  const GmshSession session;
  generate(session, path, size_factor, degree);
  MeshFile file = extract_scaled(session, path.filename().string());
  const CellMap map(file.dim, file.degree);
  std::vector<std::size_t> cells = unsound_cells(file, map);
  if (cells.empty()) return file;
  std::vector<Point> unmended_points = file.points;

  // Gmsh's optimisers keep the boundary's shape, so they come first. The elastic one is far the faster on many cells.
  for (const char* method : {"HighOrderElastic", "HighOrder"}) {
    if (cells.empty() || !session.attempt([&] { gmsh::model::mesh::optimize(method); }).empty()) continue;
    MeshFile moved = extract_scaled(session, file.name);
    if (file.has_split_cells && moved.cell_points != file.cell_points) continue;  // round-off must not decide the split
    file = std::move(moved);
    cells = unsound_cells(file, map);
  }
  if (!cells.empty()) straighten(file, map, std::move(cells));
  if (unmended_points.size() == file.points.size()) file.unmended_points = std::move(unmended_points);
  return file;
}

}  // namespace piola
