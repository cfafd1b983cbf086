#include "piola/program/memory_at_hand.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <fstream>

#include "piola/input/text.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;

void tighten(MemoryBound& bound, double bytes, const char* source) {
  if (bytes < bound.bytes) bound = {bytes, source};
}

/// The least of the limits of a control group and its ancestors. A container sees its own group at the top.
double group_limit(fs::path folder, const fs::path& group, const char* file) {
  const auto limit_in = [file](const fs::path& place) {
    std::string word;
    std::ifstream(place / file) >> word;
    return parse_number(word).value_or(HUGE_VAL);
  };
  double least = limit_in(folder);
  for (const fs::path& part : group.relative_path()) least = std::min(least, limit_in(folder /= part));
  return least;
}

}  // namespace

std::optional<double> proc_entry(const fs::path& file, const std::string& name) {
  std::ifstream lines(file);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with(name + ':')) return 1024 * std::strtod(&line[name.size() + 1], nullptr);
  }
  return std::nullopt;
}

MemoryBound machine_bound(double resident, const fs::path& root) {
  MemoryBound bound;
  if (const std::optional<double> available = proc_entry(root / "proc/meminfo", "MemAvailable")) {
    tighten(bound, *available + resident, "the memory available");
  }
  std::ifstream lines(root / "proc/self/cgroup");
  for (std::string line; std::getline(lines, line);) {
    // A line is NUMBER:CONTROLLERS:GROUP, with no controllers in version 2.
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string controllers = line.substr(first + 1, second - first - 1);
    const fs::path group = line.substr(second + 1);
    const char* source = "the limit of the job or container";
    if (controllers.empty()) {
      tighten(bound, group_limit(root / "sys/fs/cgroup", group, "memory.max"), source);
    } else if (controllers.find("memory") != std::string::npos) {
      tighten(bound, group_limit(root / "sys/fs/cgroup/memory", group, "memory.limit_in_bytes"), source);
    }
  }
  return bound;
}

MemoryBound process_bound() {
  const auto own = [](const char* name) { return proc_entry("/proc/self/status", name).value_or(0); };
  MemoryBound bound;
  const auto include = [&](auto resource, const char* counted, const char* source) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return;
    // The limit also counts what libraries have mapped and never touched.
    tighten(bound, static_cast<double>(limit.rlim_cur) - std::max(own(counted) - own("VmRSS"), 0.0), source);
  };
  include(RLIMIT_AS, "VmSize", "ulimit -v");
  include(RLIMIT_DATA, "VmData", "ulimit -d");
  return bound;
}

}  // namespace piola
