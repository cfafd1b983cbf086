#pragma once

#include <filesystem>
#include <optional>

#include "piola/input/case/group_names.hpp"

namespace piola {

struct MeshSettings {
  std::filesystem::path file;
  double size_factor = 1;
  int refinements = 0;
  double scale = 1;
  /// Unset: the group named `fluid` or `solid`, if there is one. The names `all` and `none` are special.
  std::optional<GroupNames> fluid_regions, solid_regions;
};

}  // namespace piola
