#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "piola/input/case/group_names.hpp"

namespace piola {

struct ProbeRequest {
  std::string name;
  std::vector<double> position;
};

/// A force, a torque, a reaction or a flux.
struct SurfaceRequest {
  std::string name;
  GroupNames groups;
  std::vector<double> about{};  ///< the point that a torque is taken about; empty for the origin
};

enum class FrameFormat : std::uint8_t { xdmf, vtkhdf };

struct OutputSettings {
  std::filesystem::path directory = "output";
  std::optional<std::int64_t> interval;  ///< unset: about 100 frames
  std::vector<std::string> fields;       ///< of the frames; empty for the usual ones
  bool single_precision = false;
  FrameFormat format = FrameFormat::xdmf;

  std::int64_t checkpoint_interval = 0;
  std::optional<std::filesystem::path> restart_file;
  bool restart_latest = false;
  std::optional<double> max_wall_seconds;
  std::optional<double> memory_limit;  ///< in bytes over all ranks, and may be infinite; unset: the memory at hand

  std::vector<ProbeRequest> probes;
  std::vector<SurfaceRequest> forces, fluxes, torques, reactions;
  std::optional<GroupNames> wall_shear;
  double wall_shear_start = 0;       ///< when the time averages begin
  bool wall_shear_by_cycle = false;  ///< they begin anew with each cycle
  std::optional<double> cycle_period, cycle_rtol;
};

}  // namespace piola
