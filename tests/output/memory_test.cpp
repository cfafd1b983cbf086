#include <gtest/gtest.h>

#include <fstream>

#include "mesh/support.hpp"
#include "piola/program/memory_at_hand.hpp"

namespace piola {
namespace {

TEST(MachineBound, IsTheLeastOfTheMemoryAvailableAndTheControlGroups) {
  const mesh_test::Scratch scratch;
  const std::filesystem::path root = scratch.path("root");
  const auto write = [&](const std::string& name, const std::string& text) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text;
  };
  EXPECT_EQ(machine_bound(5, root).bytes, HUGE_VAL);
  write("proc/meminfo", "MemTotal:  9000 kB\nMemAvailable:   4000 kB\n");
  EXPECT_EQ(machine_bound(5, root).bytes, 4000 * 1024 + 5);

  write("proc/self/cgroup", "0::/job/step\n");
  write("sys/fs/cgroup/job/step/memory.max", "max\n");
  write("sys/fs/cgroup/job/memory.max", "3000000\n");
  EXPECT_EQ(machine_bound(5, root).bytes, 3e6);

  write("proc/self/cgroup", "5:cpu:/\n4:memory:/seen/from/outside\n0::/\n");
  write("sys/fs/cgroup/memory/memory.limit_in_bytes", "2000000\n");
  EXPECT_EQ(machine_bound(5, root).bytes, 2e6);
  EXPECT_SAYS(machine_bound(5, root).source, "job or container");
}

}  // namespace
}  // namespace piola
