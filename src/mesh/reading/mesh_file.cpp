#include "piola/mesh/reading/mesh_file.hpp"

#include <fmt/core.h>
#include <gmsh.h>

#include <cstdlib>
#include <fstream>

#include "piola/input/text.hpp"
#include "piola/mesh/reading/foreign_files.hpp"
#include "piola/mesh/reading/geometry_script.hpp"
#include "piola/mesh/reading/gmsh_model.hpp"
#include "piola/mesh/reading/text_checks.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;

/// A link to a mesh, alone in a new directory. Gmsh picks a reader by a file's name and runs NAME.opt as a script if
/// it finds one beside it; through the link it sees neither.
class IsolatedLink {
 public:
  explicit IsolatedLink(const fs::path& target) {
    std::error_code error;
    const fs::path temporary = fs::temp_directory_path(error);
    std::string pattern = ((error ? fs::path(".") : temporary) / "piola-XXXXXX").string();
    if (mkdtemp(pattern.data()) == nullptr) {
      throw input_error(fmt::format("{} cannot be read without a temporary directory. Set TMPDIR to a writable one.",
                                    target.string()));
    }
    directory_ = pattern;
    fs::create_symlink(fs::absolute(target), path(), error);
    if (error) fs::copy_file(target, path(), error);
  }
  IsolatedLink(const IsolatedLink&) = delete;
  IsolatedLink& operator=(const IsolatedLink&) = delete;
  ~IsolatedLink() {
    std::error_code ignored;
    fs::remove_all(directory_, ignored);
  }

  [[nodiscard]] fs::path path() const { return directory_ / "mesh.msh"; }

  /// Replaces the link by a file of its own; the target stays as it is.
  void replace_by(const std::string& text) const {
    fs::remove(path());
    if (!(std::ofstream(path(), std::ios::binary) << text << std::flush)) {
      throw input_error(fmt::format("{} cannot be written. Set TMPDIR to a directory with room.", path().string()));
    }
  }

 private:
  fs::path directory_;
};

/// The first and the last bytes of a file.
struct Ends {
  std::string head, tail;
};

Ends read_ends(const fs::path& path) {
  std::error_code error;
  if (!fs::is_regular_file(path, error)) {
    throw input_error(fmt::format("-mesh {}: {}. Give the path of a .msh or .geo file.", path.string(),
                                  fs::exists(path, error) ? "this is not a file" : "there is no such file"));
  }
  std::ifstream stream(path, std::ios::binary);
  const std::uintmax_t size = fs::file_size(path, error);
  if (!stream || error) {
    throw input_error(fmt::format("-mesh {}: the file cannot be read. Check its permissions.", path.string()));
  }
  if (size == 0) throw input_error(fmt::format("-mesh {}: the file is empty. Copy or export it again.", path.string()));
  const auto length = static_cast<std::streamsize>(std::min<std::uintmax_t>(size, 256));
  Ends ends{std::string(length, ' '), std::string(length, ' ')};
  stream.read(ends.head.data(), length);
  stream.seekg(-length, std::ios::end).read(ends.tail.data(), length);
  return ends;
}

/// Whether the last line of a text closes a section.
bool ends_a_section(std::string tail) {
  tail.erase(tail.find_last_not_of(" \t\r\n") + 1);
  return tail.substr(tail.find_last_of('\n') + 1).starts_with("$End");
}

/// Gmsh runs any file that does not start with one of these as a script.
bool starts_a_mesh(const std::string& head) { return head.starts_with("$MeshFormat") || head.starts_with("$Comments"); }

Failure not_a_mesh(const std::string& name) {
  return input_error(
      fmt::format("{} is not a Gmsh mesh: it does not start with $MeshFormat. Export it as MSH 4.1 or 2.2, or in a "
                  "format that piola-mesh -h lists; if it is a Gmsh script, give it the ending .geo.",
                  name));
}

/// Whether an editor has saved an ASCII mesh with an encoding or with line ends that Gmsh may misread.
bool needs_decoding(const std::string& head) {
  const std::optional<std::string> text = decode_text(head);
  return text && starts_a_mesh(*text) && (!starts_a_mesh(head) || head.find('\r') != std::string::npos);
}

MeshFile read_msh(const MeshSettings& settings, bool decode) {
  const fs::path& path = settings.file;
  const std::string name = path.filename().string();
  const IsolatedLink link(path);
  if (decode) link.replace_by(read_text_file(path, SIZE_MAX));
  const Ends ends = read_ends(link.path());
  if (!starts_a_mesh(ends.head)) throw not_a_mesh(name);
  if (!ends_a_section(ends.tail)) {
    throw input_error(fmt::format("{} is cut short: it ends inside a section. Copy or export it again.", name));
  }
  check_list_counts(link.path(), name);
  const GmshSession session;
  // By default Gmsh skips the periodic section of an MSH 2 file.
  gmsh::option::setNumber("Mesh.IgnorePeriodicity", settings.periodic ? 0 : 1);
  std::string error = session.attempt([&] { gmsh::merge(link.path().string()); });
  if (error.empty())
    return extract_mesh(session, name, [&](const std::string& data) { return wants_data(settings, data); });
  const std::size_t place = error.find(link.path().string());
  if (place != std::string::npos) error.replace(place, link.path().string().size(), name);
  throw input_error(fmt::format("Gmsh cannot read {}: {}. Export it again as MSH 4.1 or 2.2.", name, error));
}

}  // namespace

std::vector<double> MeshFile::cell_nodes(std::size_t cell) const {
  const std::size_t count = cell_points.size() / cell_sets.size();
  std::vector<double> nodes(count * dim);
  for (std::size_t i = 0; i < count; ++i)
    std::copy_n(points[cell_points[cell * count + i]].begin(), dim, &nodes[i * dim]);
  return nodes;
}

bool wants_data(const MeshSettings& settings, const std::string& name) {
  return !settings.prepared_file.empty() || std::ranges::count(settings.data, lower_case(name)) > 0;
}

MeshFile read_mesh_file(const MeshSettings& settings, int degree) {
  const fs::path& path = settings.file;
  refuse_mesh_folder(path);
  const Ends ends = read_ends(path);
  const std::string name = path.filename().string();
  const bool decode = needs_decoding(ends.head);
  if (decode || starts_a_mesh(ends.head)) {
    if (settings.size_factor != 1) {
      throw input_error(fmt::format(
          "-mesh_size_factor needs a .geo file, and {} is already meshed. Use -mesh_refine to split its cells.", name));
    }
    return read_msh(settings, decode);
  }
  refuse_foreign_file(path);
  if (!same_name(path.extension().string(), ".geo")) throw not_a_mesh(name);
  check_script(path);
  return mesh_geometry(path, settings.size_factor, degree);
}

}  // namespace piola
