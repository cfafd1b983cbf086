#pragma once

#include <filesystem>

// Meshes that piola-mesh must convert first. Each function throws an input error with the command for that.

namespace piola {

/// For a folder that holds a SimVascular mesh, or several.
void refuse_mesh_folder(const std::filesystem::path& path);

/// For a file whose ending is that of another program's mesh or of a surface.
void refuse_foreign_file(const std::filesystem::path& path);

}  // namespace piola
