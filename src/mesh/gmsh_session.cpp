#include "piola/mesh/gmsh_session.hpp"

#include <fmt/core.h>
#include <gmsh.h>

#include "piola/element/basis.hpp"
#include "piola/input/text.hpp"
#include "piola/mesh/box.hpp"
#include "piola/mesh/limits.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

/// Errors are logged, never thrown: an exception inside one of Gmsh's OpenMP loops would end the process.
void restore_session_options() {
  gmsh::option::setNumber("General.Terminal", 0);
  gmsh::option::setNumber("General.Verbosity", 1);
  gmsh::option::setNumber("General.AbortOnError", 1);
  for (const char* option :
       {"General.NumThreads", "Mesh.MaxNumThreads1D", "Mesh.MaxNumThreads2D", "Mesh.MaxNumThreads3D"}) {
    gmsh::option::setNumber(option, 1);
  }
}

struct ElementType {
  std::string name;
  int dim = 0;
  int degree = 0;
  int node_count = 0;
  int corner_count = 0;
  std::vector<double> reference_nodes;

  explicit ElementType(int type) {
    gmsh::model::mesh::getElementProperties(type, name, dim, degree, node_count, reference_nodes, corner_count);
  }

  /// Gmsh's number for each node of Basis(dim, degree).
  [[nodiscard]] std::vector<int> node_order() const {
    const Basis basis(dim, degree);
    std::vector<int> order(basis.size());
    for (int node = 0; node < node_count; ++node) {
      Point xi{};
      std::copy_n(&reference_nodes[node * dim], dim, xi.begin());
      for (int i = 0; i < basis.size(); ++i) {
        if (norm(basis.position(i) - xi) < 1e-6) order[i] = node;
      }
    }
    return order;
  }
};

const char* plural_name(const ElementType& type) {
  if (type.dim == 2) return "quadrilaterals";
  if (type.corner_count == 5) return "pyramids";
  if (type.corner_count == 6) return "prisms";
  return type.corner_count == 8 ? "hexahedra" : "polyhedra";
}

/// Sets the dimension and the degree, and refuses cells other than complete simplices of one degree.
void classify_cells(MeshFile& file) {
  std::vector<int> types;
  for (file.dim = 3; file.dim >= 2; --file.dim) {
    gmsh::model::mesh::getElementTypes(types, file.dim);
    if (!types.empty()) break;
  }
  if (types.empty()) {
    throw input_error(
        fmt::format("{} has no triangles or tetrahedra. Mesh its surfaces or volumes, and put them in physical groups: "
                    "once there is any group, Gmsh saves only what is in one.",
                    file.name));
  }
  for (const int number : types) {
    const ElementType type(number);
    if (type.corner_count != file.dim + 1 || type.name.starts_with("Trihedron")) {
      throw input_error(fmt::format("{} has {}, and only {} are supported. Mesh it again without Recombine, {}.",
                                    file.name, plural_name(type), file.dim == 2 ? "triangles" : "tetrahedra",
                                    "Mesh.RecombineAll and Mesh.SubdivisionAlgorithm"));
    }
    if (type.degree < 1 || type.degree > highest_file_degree ||
        type.node_count != polynomial_count(file.dim, type.degree)) {
      throw input_error(fmt::format("{} has incomplete cells ({}). Mesh it again with Mesh.SecondOrderIncomplete = 0.",
                                    file.name, type.name));
    }
    if (file.degree != 0 && file.degree != type.degree) {
      throw input_error(fmt::format("{} mixes cells of orders {} and {}. Mesh it again with one Mesh.ElementOrder.",
                                    file.name, file.degree, type.degree));
    }
    file.degree = type.degree;
  }
}

/// Fills `file.points`, and returns their node numbers.
std::vector<std::size_t> read_points(MeshFile& file) {
  std::vector<std::size_t> tags;
  std::vector<double> coordinates;
  std::vector<double> parameters;
  gmsh::model::mesh::getNodes(tags, coordinates, parameters, -1, -1, false, false);
  check_index_range(file.name, static_cast<double>(tags.size()));
  std::vector<std::pair<std::size_t, std::size_t>> places(tags.size());
  for (std::size_t i = 0; i < tags.size(); ++i) places[i] = {tags[i], i};
  std::sort(places.begin(), places.end());
  file.points.reserve(tags.size());
  for (std::size_t i = 0; i < tags.size(); ++i) {
    tags[i] = places[i].first;
    const double* x = &coordinates[3 * places[i].second];
    if (!std::isfinite(x[0] + x[1] + x[2])) {
      throw input_error(fmt::format("{}: node {} has no finite position. Export the mesh again.", file.name, tags[i]));
    }
    file.points.push_back({x[0], x[1], x[2]});
  }
  return tags;
}

PetscInt point_of(const MeshFile& file, const std::vector<std::size_t>& tags, std::size_t tag) {
  if (tag >= 1 && tag <= tags.size() && tags[tag - 1] == tag) return static_cast<PetscInt>(tag - 1);
  const auto place = std::lower_bound(tags.begin(), tags.end(), tag);
  if (place == tags.end() || *place != tag) {
    throw input_error(fmt::format("{} uses node {} and does not list it. Export the mesh again.", file.name, tag));
  }
  return static_cast<PetscInt>(place - tags.begin());
}

int group_set_of(GroupTable& table, int dim, int entity) {
  std::vector<int> numbers;
  gmsh::model::getPhysicalGroupsForEntity(dim, entity, numbers);
  std::vector<int> members;
  for (const int signed_number : numbers) {
    const int number = std::abs(signed_number);
    if (number == 0) continue;
    const auto known = std::find_if(table.groups.begin(), table.groups.end(),
                                    [&](const Group& group) { return group.dim == dim && group.number == number; });
    members.push_back(static_cast<int>(known - table.groups.begin()));
    if (known != table.groups.end()) continue;
    std::string name;
    gmsh::model::getPhysicalName(dim, number, name);
    table.groups.push_back({dim, number, decode_text(name).value_or(name)});
  }
  return table.set_of(members);
}

void read_entity(MeshFile& file, const std::vector<std::size_t>& point_tags, int dim, int entity) {
  int parent_dim = -1;
  int parent = -1;
  gmsh::model::getParent(dim, entity, parent_dim, parent);
  if (parent_dim > dim) return;  // a seam between the parts of a partitioned file

  std::vector<int> types;
  std::vector<std::vector<std::size_t>> elements;
  std::vector<std::vector<std::size_t>> nodes;
  gmsh::model::mesh::getElements(types, elements, nodes, dim, entity);
  if (types.empty()) return;
  const int set = group_set_of(file.table, dim, entity);
  for (std::size_t block = 0; block < types.size(); ++block) {
    const ElementType type(types[block]);
    const std::vector<int> order = dim == file.dim ? type.node_order() : std::vector<int>();
    for (std::size_t start = 0; start < nodes[block].size(); start += type.node_count) {
      const auto point = [&](int node) { return point_of(file, point_tags, nodes[block][start + node]); };
      if (dim == file.dim) {
        for (const int node : order) file.cell_points.push_back(point(node));
        file.cell_sets.push_back(set);
      } else if (set != 0 && type.corner_count == file.dim) {
        file.facets.push_back({point(0), point(1), dim == 2 ? point(2) : -1, -1});
        file.facet_sets.push_back(set);
      }
    }
  }
}

/// Moves a plane mesh to z = 0, and refuses triangles that lie in no plane of constant z.
void flatten(MeshFile& file) {
  Box box;
  for (const PetscInt point : file.cell_points) box.add(file.points[point]);
  const double tolerance = 1e-7 * norm(box.extent());
  if (box.extent()[2] > tolerance) {
    throw input_error(
        fmt::format("{} has only triangles, with z from {:.6g} to {:.6g}. A 2D mesh must lie in a plane of constant z. "
                    "For a 3D one, mesh the volumes (gmsh -3) and put them in a Physical Volume.",
                    file.name, box.low[2], box.high[2]));
  }
  if (std::abs(box.low[2]) > tolerance) {
    file.notices.push_back(fmt::format("{} lies in the plane z = {:.6g}; z is taken as 0.", file.name, box.low[2]));
  }
  for (Point& point : file.points) point[2] = 0;
}

}  // namespace

GmshSession::GmshSession() {
  gmsh::initialize(0, nullptr, false);
  restore_session_options();
}

GmshSession::~GmshSession() { gmsh::finalize(); }

std::string GmshSession::attempt(const std::function<void()>& calls) const {
  std::string error;
  gmsh::logger::start();
  try {
    calls();
  } catch (const std::string& thrown) {
    error = thrown;
  } catch (const std::exception& thrown) {
    error = thrown.what();
  } catch (...) {
    error = "unknown error";
  }
  std::vector<std::string> log;
  gmsh::logger::get(log);
  gmsh::logger::stop();
  restore_session_options();  // a script may have changed them
  const std::string mark = "Error: ";
  for (const std::string& line : log) {
    if (line.starts_with(mark)) return line.substr(mark.size());
  }
  return error;
}

MeshFile GmshSession::extract(const std::string& name) const {
  MeshFile file;
  file.name = name;
  try {
    classify_cells(file);
    const std::vector<std::size_t> point_tags = read_points(file);
    for (const int dim : {file.dim, file.dim - 1}) {
      gmsh::vectorpair entities;
      gmsh::model::getEntities(entities, dim);
      for (const auto& entity : entities) read_entity(file, point_tags, dim, entity.second);
    }
  } catch (const std::string& error) {
    throw input_error(fmt::format("{} is damaged: {}. Export the mesh again.", name, error));
  }
  if (file.dim == 2) flatten(file);
  return file;
}

}  // namespace piola
