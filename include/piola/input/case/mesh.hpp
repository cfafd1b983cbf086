#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "piola/input/case/group_names.hpp"

namespace piola {

struct MeshSettings {
  std::filesystem::path file;
  double size_factor = 1;
  int refinements = 0;
  double scale = 1;
  /// Unset: the group named `fluid` or `solid`, if there is one. The names `all` and `none` are special.
  std::optional<GroupNames> fluid_regions, solid_regions;
  /// Whether to join the boundaries that the mesh marks as periodic.
  bool periodic = true;
  /// The names, in lower case, of the mesh's data that formulas may need. It need not have them.
  std::vector<std::string> data{};
  /// Where to write the prepared form of the mesh; empty for nowhere.
  std::filesystem::path prepared_file{};
};

}  // namespace piola
