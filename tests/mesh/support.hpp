#pragma once

#include <filesystem>
#include <string>

#include "piola/mesh/mesh.hpp"

namespace piola::mesh_test {

/// Settings for a file in meshes/.
MeshSettings shipped(const std::string& name, double size_factor = 1, int refinements = 0);

/// A directory that all ranks share and rank 0 writes. It is removed with its files.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] std::filesystem::path path(const std::string& name) const { return directory_ / name; }
  /// Collective. Writes a file, and returns the settings that read it.
  [[nodiscard]] MeshSettings write(const std::string& name, const std::string& text) const;
  /// Collective. The same for the .msh file that Gmsh makes of a script, which must mesh its geometry itself.
  [[nodiscard]] MeshSettings export_mesh(const std::string& name, const std::string& script) const;

 private:
  std::filesystem::path directory_;
};

Mesh load(const MeshSettings& settings, int order = 1);
/// The message of the input error that loading throws; the test fails if there is none.
std::string refusal(const MeshSettings& settings, int order = 1);

/// Collective. The area or volume of a region's curved cells.
double measure(const Mesh& mesh, Region region);
/// Collective. The length or area of a group's facets, taken as straight; those between two cells count twice.
double facet_measure(const Mesh& mesh, const std::string& group);
Point vertex_position(const Mesh& mesh, PetscInt cell, int vertex);

}  // namespace piola::mesh_test

/// Expects a text to contain some words.
#define EXPECT_SAYS(text, words) EXPECT_PRED_FORMAT2(testing::IsSubstring, words, text)
