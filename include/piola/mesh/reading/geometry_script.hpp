#pragma once

#include <filesystem>

#include "piola/mesh/reading/mesh_file.hpp"

namespace piola {

/// Meshes a .geo script. Curved cells that would invert are untangled.
MeshFile mesh_geometry(const std::filesystem::path& path, double size_factor, int degree);

}  // namespace piola
