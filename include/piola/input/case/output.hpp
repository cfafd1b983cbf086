#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

#include "piola/input/case/group_names.hpp"

namespace piola {

struct ProbeRequest {
  std::string name;
  std::vector<double> position;
};

/// A force or a flux.
struct SurfaceRequest {
  std::string name;
  GroupNames groups;
};

struct OutputSettings {
  std::filesystem::path directory = "output";
  std::optional<std::int64_t> interval;  ///< unset: about 100 frames
  std::int64_t checkpoint_interval = 0;
  std::optional<std::filesystem::path> restart_file;
  bool restart_latest = false;
  std::optional<double> max_wall_seconds;
  std::vector<ProbeRequest> probes;
  std::vector<SurfaceRequest> forces, fluxes;
  std::optional<GroupNames> wall_shear;
  double wall_shear_start = 0;  ///< when the time averages begin
};

}  // namespace piola
