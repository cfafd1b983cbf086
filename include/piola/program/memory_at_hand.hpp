#pragma once

#include <cmath>
#include <filesystem>
#include <optional>
#include <string>

namespace piola {

/// An amount of memory that may be used, and what sets it.
struct MemoryBound {
  double bytes = HUGE_VAL;
  std::string source;
};

/// The bytes of an entry such as "MemAvailable" in a file of /proc.
std::optional<double> proc_entry(const std::filesystem::path& file, const std::string& name);

/// What the ranks on this machine may use together, given that they hold `resident` bytes now: the least of its
/// available memory and of the limits of this process's control group and its ancestors. /proc and /sys lie in `root`.
MemoryBound machine_bound(double resident, const std::filesystem::path& root = "/");

/// What this process may use, by its limits on address space and data.
MemoryBound process_bound();

}  // namespace piola
