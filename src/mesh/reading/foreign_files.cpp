#include "piola/mesh/reading/foreign_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string_view>

#include "piola/input/text.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;

struct Format {
  const char* endings;
  const char* name;
  bool is_surface = false;
};

constexpr Format formats[] = {{".vtu .pvtu .vtk", "a VTK mesh"},
                              {".xdmf .xmf", "an XDMF mesh"},
                              {".h5 .hdf5", "an HDF5 file that -mesh_prepare did not write"},
                              {".xml .xml.gz", "a DOLFIN mesh"},
                              {".e .exo .ex2 .g .gen", "an Exodus mesh"},
                              {".inp", "an Abaqus mesh"},
                              {".bdf .nas .fem", "a Nastran mesh"},
                              {".mesh .meshb", "a Medit mesh"},
                              {".stl .vtp .ply .obj", "a surface", true}};

std::string shell_word(const std::string& word) {
  const auto is_plain = [](char c) {
    return is_name_character(c) || std::string_view("+-./").find(c) != std::string_view::npos;
  };
  return std::ranges::all_of(word, is_plain) ? word : "'" + replaced(word, "'", "'\\''") + "'";
}

/// The command stands on a line of its own, to be copied.
Failure conversion_needed(const fs::path& path, const std::string& stem, const Format& format) {
  const std::string result = shell_word((stem.starts_with('-') ? "./" : "") + stem + ".msh");
  const char* task = format.is_surface ? "Mesh its inside, adding --wall THICKNESS for an elastic wall," : "Convert it";
  return input_error(fmt::format("-mesh {}: this is {}. {} and then give -mesh {}:\n  piola-mesh {} -o {}",
                                 path.string(), format.name, task, result, shell_word(path.string()), result));
}

bool holds_vtu(const fs::path& folder, int levels) {
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    if (entry->path().extension() == ".vtu" || (levels > 1 && holds_vtu(entry->path(), levels - 1))) return true;
  }
  return false;
}

}  // namespace

void refuse_mesh_folder(const fs::path& path) {
  if (!holds_vtu(path, 2)) return;
  const fs::path folder = (path / "").lexically_normal().parent_path();
  throw conversion_needed(folder, folder.filename().string(), {"", "a SimVascular mesh folder"});
}

void refuse_foreign_file(const fs::path& path) {
  const std::string name = path.filename().string();
  for (const Format& format : formats) {
    for (const std::string& ending : split_at(format.endings, ' ')) {
      if (!lower_case(name).ends_with(ending)) continue;
      throw conversion_needed(path, name.substr(0, name.size() - ending.size()), format);
    }
  }
}

}  // namespace piola
