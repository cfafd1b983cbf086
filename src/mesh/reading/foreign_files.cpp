#include "piola/mesh/reading/foreign_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string_view>
#include <vector>

#include "piola/input/text.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;

struct Format {
  const char* endings;
  const char* name;
  bool is_surface = false;
  bool has_facets_apart = false;  ///< its boundary groups are usually in a second file
};

constexpr Format formats[] = {{".vtu .pvtu .vtk", "a VTK mesh"},
                              {".xdmf .xmf", "an XDMF mesh", false, true},
                              {".h5 .hdf5", "an HDF5 file that -mesh_prepare did not write"},
                              {".xml .xml.gz", "a DOLFIN mesh", false, true},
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

/// The files beside a mesh that hold its facets, judging by their names: pipe_boundary.xdmf for pipe_domain.xdmf or
/// pipe.xdmf, and facets.xdmf for mesh.xdmf.
std::vector<fs::path> facet_files(const fs::path& path, const std::string& stem) {
  const std::string ending = path.filename().string().substr(stem.size());
  std::vector<std::string> prefixes{stem + '_'};
  for (const std::string word : {"mesh", "domain"}) {
    if (stem.ends_with(word)) prefixes.push_back(stem.substr(0, stem.size() - word.size()));
  }
  std::vector<fs::path> files;
  for (const std::string& prefix : prefixes) {
    for (const char* word : {"boundary", "boundaries", "facets", "facet_region"}) {
      const fs::path file = path.parent_path() / fmt::format("{}{}{}", prefix, word, ending);
      if (std::error_code ignored; fs::is_regular_file(file, ignored)) files.push_back(file);
    }
  }
  return files;
}

/// The command stands on a line of its own, to be copied.
Failure conversion_needed(const fs::path& path, const std::string& stem, const Format& format) {
  const std::string result = shell_word((stem.starts_with('-') ? "./" : "") + stem + ".msh");
  const char* task = format.is_surface ? "Mesh its inside, adding --wall THICKNESS for an elastic wall," : "Convert it";
  std::string inputs = shell_word(path.string());
  if (format.has_facets_apart) {
    for (const fs::path& file : facet_files(path, stem)) inputs += ' ' + shell_word(file.string());
  }
  return input_error(fmt::format("-mesh {}: this is {}. {} and then give -mesh {}:\n  piola-mesh {} -o {}",
                                 path.string(), format.name, task, result, inputs, result));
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
