#include "support.hpp"

#include <gmsh.h>
#include <gtest/gtest.h>

#include <fstream>

#include "piola/element/basis.hpp"
#include "piola/element/quadrature.hpp"
#include "piola/mesh/reading/gmsh_session.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"

namespace piola::mesh_test {
namespace {

Point node_position(const Mesh& mesh, PetscInt cell, int node) {
  Point position{};
  std::copy_n(&mesh.cell_nodes(cell)[node * mesh.dim], mesh.dim, position.begin());
  return position;
}

}  // namespace

MeshSettings shipped(const std::string& name, double size_factor, int refinements) {
  MeshSettings settings;
  settings.file = std::filesystem::path(PIOLA_SOURCE_DIR) / "meshes" / name;
  settings.size_factor = size_factor;
  settings.refinements = refinements;
  return settings;
}

Scratch::Scratch() {
  std::string pattern = (std::filesystem::temp_directory_path() / "piola-mesh-test-XXXXXX").string();
  on_first_rank(MPI_COMM_WORLD, [&] { ASSERT_NE(mkdtemp(pattern.data()), nullptr); });
  broadcast(MPI_COMM_WORLD, pattern);
  directory_ = pattern;
}

Scratch::~Scratch() {
  MPI_Barrier(MPI_COMM_WORLD);
  std::error_code ignored;
  std::filesystem::remove_all(directory_, ignored);
}

MeshSettings Scratch::write(const std::string& name, const std::string& text) const {
  on_first_rank(MPI_COMM_WORLD, [&] { std::ofstream(path(name), std::ios::binary) << text; });
  MeshSettings settings;
  settings.file = path(name);
  return settings;
}

MeshSettings Scratch::export_mesh(const std::string& name, const std::string& script) const {
  MeshSettings settings = write("source.geo", script + "\n");
  on_first_rank(MPI_COMM_WORLD, [&] {
    const GmshSession session;
    const auto run = [&] {
      gmsh::merge(settings.file.string());
      gmsh::write(path(name).string());
    };
    EXPECT_EQ(session.attempt(run), "");
  });
  settings.file = path(name);
  return settings;
}

Mesh load(const MeshSettings& settings, int order) { return load_mesh(MPI_COMM_WORLD, settings, order); }

std::string refusal(const MeshSettings& settings, int order) {
  try {
    load(settings, order);
  } catch (const Failure& failure) {
    EXPECT_EQ(failure.status(), Status::bad_input);
    return failure.what();
  }
  ADD_FAILURE() << settings.file << " was accepted";
  return "";
}

double measure(const Mesh& mesh, Region region) {
  const auto& [points, weights] = simplex_quadrature(mesh.dim, mesh.dim * (mesh.order - 1));
  const Basis basis(mesh.dim, mesh.order);
  double sum = 0;
  for (std::size_t q = 0; q < weights.size(); ++q) {
    std::vector<Point> gradients(basis.size());
    for (int i = 0; i < basis.size(); ++i) gradients[i] = basis.gradient(i, points[q]);
    for (PetscInt cell = 0; cell < static_cast<PetscInt>(mesh.cells.size()); ++cell) {
      if (mesh.cells[cell].region != region) continue;
      Tensor jacobian{};
      if (mesh.dim == 2) jacobian[2][2] = 1;
      for (int i = 0; i < basis.size(); ++i) jacobian = jacobian + outer(node_position(mesh, cell, i), gradients[i]);
      sum += weights[q] * std::abs(determinant(jacobian));
    }
  }
  return global_sum(mesh.comm, sum);
}

Point vertex_position(const Mesh& mesh, PetscInt cell, int vertex) {
  return node_position(mesh, cell, Basis(mesh.dim, mesh.order).vertex_node(vertex));
}

double facet_measure(const Mesh& mesh, const std::string& group) {
  const std::vector<bool> selected = mesh.select_facets({"-force_test", {group}});
  double sum = 0;
  for (PetscInt cell = 0; cell < static_cast<PetscInt>(mesh.cells.size()); ++cell) {
    for (int f = 0; f <= mesh.dim; ++f) {
      if (!selected[mesh.facets[mesh.cells[cell].facets[f]].group_set]) continue;
      const auto x = [&](int i) { return vertex_position(mesh, cell, (f + 1 + i) % (mesh.dim + 1)); };
      sum += mesh.dim == 2 ? norm(x(1) - x(0)) : norm(cross(x(1) - x(0), x(2) - x(0))) / 2;
    }
  }
  return global_sum(mesh.comm, sum);
}

}  // namespace piola::mesh_test
