#include "piola/mesh/reading/gmsh_model.hpp"

#include <fmt/core.h>
#include <gmsh.h>

#include <cassert>

#include "piola/element/basis.hpp"
#include "piola/input/text.hpp"
#include "piola/mesh/box.hpp"
#include "piola/mesh/coarse/limits.hpp"
#include "piola/mesh/measures.hpp"
#include "piola/mesh/point_tree.hpp"
#include "piola/mesh/reading/splitting.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

/// Sets the dimension and the degree, and refuses cells of an unknown shape or of several degrees.
void classify_cells(MeshFile& file) {
  std::vector<int> types;
  for (file.dim = 3; file.dim >= 2; --file.dim) {
    gmsh::model::mesh::getElementTypes(types, file.dim);
    if (!types.empty()) break;
  }
  if (types.empty()) {
    throw input_error(
        fmt::format("{} has no triangles, tetrahedra or other cells. Mesh its surfaces or volumes, and put them in "
                    "physical groups: once there is any group, Gmsh saves only what is in one.",
                    file.name));
  }
  for (const int type : types) {
    const GmshElement element(type);
    const bool is_known = !element.name.starts_with("Trihedron") && !element.name.starts_with("Poly");
    if (!is_known || element.degree < 1 || element.degree > highest_file_degree) {
      throw input_error(
          fmt::format("{} has cells that cannot be split into simplices ({}). Mesh it again without them.", file.name,
                      element.name));
    }
    if (file.degree != 0 && file.degree != element.degree) {
      throw input_error(fmt::format("{} mixes cells of orders {} and {}. Mesh it again with one Mesh.ElementOrder.",
                                    file.name, file.degree, element.degree));
    }
    file.degree = element.degree;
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
  file.listed_points = file.points.size();
  return tags;
}

/// The index of a tag in a sorted list, or -1.
PetscInt place_of(const std::vector<std::size_t>& tags, std::size_t tag) {
  if (tag >= 1 && tag <= tags.size() && tags[tag - 1] == tag) return static_cast<PetscInt>(tag - 1);
  const auto place = std::lower_bound(tags.begin(), tags.end(), tag);
  return place == tags.end() || *place != tag ? -1 : static_cast<PetscInt>(place - tags.begin());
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

/// Moves a plane mesh to z = 0, and refuses one that lies in no plane of constant z.
void flatten(MeshFile& file, const std::vector<ElementBlock>& blocks) {
  Box box;
  for (const PetscInt point : file.cell_points) box.add(file.points[point]);
  for (const ElementBlock& block : blocks) {
    for (const PetscInt point : block.points) box.add(file.points[point]);
  }
  double tolerance = 1e-7 * norm(box.extent());
  if (box.extent()[2] > tolerance) tolerance += 2.5 * coordinate_error_of(file) + 2e-7 * std::abs(box.low[2]);
  if (box.extent()[2] > tolerance) {
    throw input_error(
        fmt::format("{} has only surfaces, with z from {:.6g} to {:.6g}. A 2D mesh must lie in a plane of constant z. "
                    "For a 3D one, mesh the volumes (gmsh -3) and put them in a Physical Volume.",
                    file.name, box.low[2], box.high[2]));
  }
  if (std::abs(box.low[2]) > tolerance) {
    file.notices.push_back(fmt::format("{} lies in the plane z = {:.6g}; z is taken as 0.", file.name, box.low[2]));
  }
  for (Point& point : file.points) point[2] = 0;
}

/// One scalar of a view, by the tags of its nodes or elements.
struct ViewComponent {
  NamedData data;
  std::vector<std::size_t> tags;
};

/// Appends the components of a view's first step, if it holds point or cell data.
void read_view(int view, const DataChoice& wants, std::vector<ViewComponent>& components) {
  std::string name;
  gmsh::option::getString(fmt::format("View[{}].Name", gmsh::view::getIndex(view)), name);
  std::ranges::replace_if(name, std::not_fn(is_name_character), '_');
  std::string kind;
  std::vector<std::size_t> tags;
  std::vector<double> values;
  double time = 0;
  int count = 0;
  double steps = 0;
  gmsh::option::getNumber(fmt::format("View[{}].NbTimeStep", gmsh::view::getIndex(view)), steps);
  for (int step = 0; step < steps && tags.empty(); ++step) {
    gmsh::view::getHomogeneousModelData(view, step, kind, tags, values, time, count);
  }
  if (tags.empty() || (kind != "NodeData" && kind != "ElementData")) return;
  for (int i = 0; i < count; ++i) {
    const std::string suffix = count == 1   ? ""
                               : count <= 3 ? std::string{'_', "xyz"[i]}
                               : count == 9 ? std::string{'_', "xyz"[i / 3], "xyz"[i % 3]}
                                            : fmt::format("_{}", i + 1);
    ViewComponent& component = components.emplace_back(ViewComponent{{name + suffix, kind == "ElementData"}, {}});
    if (!wants(component.data.name)) continue;
    component.tags = tags;
    for (std::size_t row = 0; row < tags.size(); ++row) component.data.values.push_back(values.at(row * count + i));
  }
}

/// A component's values for the nodes or elements with these tags; NaN where it has none.
NamedData values_for(const ViewComponent& component, const std::vector<std::size_t>& tags) {
  NamedData result{component.data.name, component.data.is_cell_data};
  if (component.tags.empty()) return result;
  assert(std::ranges::is_sorted(component.tags));
  result.values.reserve(tags.size());
  for (const std::size_t tag : tags) {
    const PetscInt row = place_of(component.tags, tag);
    result.values.push_back(row < 0 ? NAN : component.data.values[row]);
  }
  return result;
}

/// Pairs the vertices of a periodic copy that Gmsh left unpaired, as it does those inside a transfinite surface. Each
/// gets the one point that the link's affine map takes onto it. Returns whether all are paired.
bool pair_by_position(const MeshFile& file, const std::vector<double>& affine, std::vector<PetscInt> vertices,
                      PeriodicLink& link) {
  Box box;
  for (const PetscInt vertex : vertices) box.add(file.points[vertex]);
  std::ranges::sort(vertices);
  vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());
  std::erase_if(vertices, [&](PetscInt vertex) {
    return std::ranges::binary_search(link.points, vertex, {}, &std::pair<PetscInt, PetscInt>::first);
  });
  if (vertices.empty()) return true;
  if (affine.size() < 12) return false;

  std::vector<Point> images;
  images.reserve(file.points.size());
  for (const Point& x : file.points) images.push_back(link.linear_map * x + Point{affine[3], affine[7], affine[11]});
  const PointTree tree(images);
  std::vector<std::size_t> found;
  for (const PetscInt vertex : vertices) {
    tree.find_in_box(Box{file.points[vertex], file.points[vertex]}.widened(1e-7 * norm(box.extent())), found);
    if (found.size() != 1) return false;
    link.points.emplace_back(vertex, static_cast<PetscInt>(found.front()));
  }
  std::ranges::sort(link.points);
  return true;
}

/// Takes the model's entities into a MeshFile.
class ModelReader {
 public:
  explicit ModelReader(MeshFile& file) : file_(file), point_tags_(read_points(file)) {}

  void read(const std::vector<ViewComponent>& views) {
    for (const int dim : {file_.dim, file_.dim - 1}) {
      gmsh::vectorpair entities;
      gmsh::model::getEntities(entities, dim);
      for (const auto& entity : entities) read_entity(dim, entity.second);
    }
    if (file_.dim == 2) flatten(file_, blocks_);
    for (const ViewComponent& view : views) {
      if (!view.data.is_cell_data) file_.data.push_back(values_for(view, point_tags_));
    }
    const std::vector<std::size_t> parents = split_into_simplices(blocks_, quadrilaterals_, file_);
    cell_tags_.insert(cell_tags_.end(), parents.begin(), parents.end());
    for (const ViewComponent& view : views) {
      if (view.data.is_cell_data) file_.data.push_back(values_for(view, cell_tags_));
    }
  }

 private:
  [[nodiscard]] PetscInt point_of(std::size_t tag) const {
    const PetscInt point = place_of(point_tags_, tag);
    if (point >= 0) return point;
    throw input_error(fmt::format("{} uses node {} and does not list it. Export the mesh again.", file_.name, tag));
  }

  void read_entity(int dim, int entity) {
    int parent_dim = -1;
    int parent = -1;
    gmsh::model::getParent(dim, entity, parent_dim, parent);
    if (parent_dim > dim) return;  // a seam between the parts of a partitioned file

    std::vector<int> types;
    std::vector<std::vector<std::size_t>> tags;
    std::vector<std::vector<std::size_t>> nodes;
    gmsh::model::mesh::getElements(types, tags, nodes, dim, entity);
    const int set = types.empty() ? 0 : group_set_of(file_.table, dim, entity);
    std::vector<PetscInt> vertices;
    for (std::size_t block = 0; block < types.size(); ++block) {
      if (dim == file_.dim) {
        add_cells(GmshElement(types[block]), set, tags[block], nodes[block]);
      } else {
        add_facets(GmshElement(types[block]), set, nodes[block], vertices);
      }
    }
    if (dim < file_.dim) add_periodic_link(entity, vertices);
  }

  void add_cells(const GmshElement& element, int set, const std::vector<std::size_t>& tags,
                 const std::vector<std::size_t>& nodes) {
    if (!element.is_complete_simplex()) {
      ElementBlock& block = blocks_.emplace_back(ElementBlock{element, set, tags, {}});
      for (const std::size_t node : nodes) block.points.push_back(point_of(node));
      return;
    }
    const Basis basis(element.dim, element.degree);
    std::vector<int> order(basis.size());
    for (int node = 0; node < basis.size(); ++node) order[node] = element.node_at(basis.position(node));
    for (std::size_t start = 0; start < nodes.size(); start += element.node_count) {
      for (const int node : order) file_.cell_points.push_back(point_of(nodes[start + node]));
      file_.cell_sets.push_back(set);
    }
    cell_tags_.insert(cell_tags_.end(), tags.begin(), tags.end());
  }

  /// Appends their vertices to `vertices`, also if they are in no group.
  void add_facets(const GmshElement& element, int set, const std::vector<std::size_t>& nodes,
                  std::vector<PetscInt>& vertices) {
    if (element.corner_count > 4 || element.corner_count < file_.dim) return;
    for (std::size_t start = 0; start < nodes.size(); start += element.node_count) {
      Corners corners = no_corners;
      for (int v = 0; v < element.corner_count; ++v) vertices.push_back(corners[v] = point_of(nodes[start + v]));
      if (set == 0) continue;
      if (element.corner_count == 4) {
        quadrilaterals_.push_back({corners, set});
      } else {
        file_.facets.push_back(corners);
        file_.facet_sets.push_back(set);
      }
    }
  }

  void add_periodic_link(int entity, const std::vector<PetscInt>& vertices) {
    int original = entity;
    std::vector<std::size_t> copies;
    std::vector<std::size_t> originals;
    std::vector<double> affine;  // four rows of four
    gmsh::model::mesh::getPeriodicNodes(file_.dim - 1, entity, original, copies, originals, affine);
    if (original == entity) return;
    PeriodicLink& link = file_.periodic_links.emplace_back();
    for (std::size_t i = 0; i < copies.size(); ++i) {
      const std::pair pair(place_of(point_tags_, copies[i]), place_of(point_tags_, originals[i]));
      if (pair.first >= 0 && pair.second >= 0) link.points.push_back(pair);
    }
    std::ranges::sort(link.points);
    for (int i = 0; i < 9 && affine.size() >= 12; ++i) link.linear_map[i / 3][i % 3] = affine[i / 3 * 4 + i % 3];
    link.is_complete = pair_by_position(file_, affine, vertices, link);
  }

  MeshFile& file_;
  std::vector<std::size_t> point_tags_, cell_tags_;
  std::vector<ElementBlock> blocks_;  ///< the cells that are not complete simplices
  std::vector<QuadrilateralFacet> quadrilaterals_;
};

}  // namespace

MeshFile extract_mesh(const GmshSession& /*session*/, const std::string& name, const DataChoice& wants) {
  MeshFile file;
  file.name = name;
  try {
    classify_cells(file);
    std::vector<int> views;
    if (wants) gmsh::view::getTags(views);
    std::vector<ViewComponent> components;
    for (const int view : views) read_view(view, wants, components);
    ModelReader(file).read(components);
  } catch (const std::string& error) {
    throw input_error(fmt::format("{} is damaged: {}. Export the mesh again.", name, error));
  }
  return file;
}

}  // namespace piola
