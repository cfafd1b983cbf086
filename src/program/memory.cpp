#include "piola/program/memory.hpp"

#include <fmt/core.h>
#include <sys/resource.h>

#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/program/memory_at_hand.hpp"

namespace piola {
namespace {

std::string gigabytes(double bytes) {
  return bytes < 1e11 ? fmt::format("{:.3g} GB", bytes / 1e9) : fmt::format("{:.0f} GB", bytes / 1e9);
}

/// Collective. Ranks get equal shares of the work, so the one with the least room bounds them all.
MemoryBound memory_at_hand(MPI_Comm comm) {
  MPI_Comm machine = MPI_COMM_NULL;
  check(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine));
  const int ranks_here = size_of(machine);
  const double resident = global_sum(machine, proc_entry("/proc/self/status", "VmRSS").value_or(0));
  check(MPI_Comm_free(&machine));

  MemoryBound own = machine_bound(resident);
  own.bytes /= ranks_here;
  if (MemoryBound process = process_bound(); process.bytes < own.bytes) own = std::move(process);
  const double least = global_min(comm, own.bytes);
  broadcast(comm, own.source, static_cast<int>(global_min(comm, own.bytes == least ? rank_of(comm) : HUGE_VAL)));
  return {least * size_of(comm), own.source};
}

}  // namespace

void check_memory(MPI_Comm comm, const Case& setup, const MeshSize& mesh) {
  const std::optional<double>& limit = setup.output.memory_limit;
  const MemoryBound bound = limit ? MemoryBound{*limit, "-memory_limit"} : memory_at_hand(comm);
  const int ranks = size_of(comm);
  const double estimate = memory_estimate(setup, mesh, ranks);
  if (estimate <= bound.bytes) return;
  throw input_error(fmt::format(
      "This case, of {:.0f} cells at order {}, needs about {} of memory on its {} rank{}, and has {} ({}). Use a "
      "coarser mesh, a lower -order, an iterative solver or more nodes; or try all the same with -memory_limit none.",
      mesh.fluid_cells + mesh.solid_cells, mesh.order, gigabytes(estimate), ranks, ranks == 1 ? "" : "s",
      gigabytes(bound.bytes), bound.source));
}

std::string peak_memory_text(MPI_Comm comm) {
  // getrusage may report the peak of the process that started this one, so it only serves where /proc is missing.
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const double peak = proc_entry("/proc/self/status", "VmHWM").value_or(1024 * static_cast<double>(usage.ru_maxrss));
  if (size_of(comm) == 1) return gigabytes(peak);
  const double sum = global_sum(comm, peak);
  return fmt::format("{} in all, and {} on the fullest rank", gigabytes(sum), gigabytes(global_max(comm, peak)));
}

}  // namespace piola
