#pragma once

#include <petscsys.h>

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace piola {

int rank_of(MPI_Comm comm);
int size_of(MPI_Comm comm);

/// Collective. Runs `work`, which must not communicate. If it throws on any rank, every rank throws the Failure of the
/// lowest such rank.
void collectively(MPI_Comm comm, const std::function<void()>& work);

/// Collective. The same, with `work` run on rank 0 alone.
void on_first_rank(MPI_Comm comm, const std::function<void()>& work);

/// Collective reductions; every rank gets the result.
void reduce_in_place(MPI_Comm comm, std::span<double> values, MPI_Op operation);
double global_sum(MPI_Comm comm, double value);
double global_max(MPI_Comm comm, double value);
double global_min(MPI_Comm comm, double value);
std::int64_t global_count(MPI_Comm comm, std::int64_t count);
bool on_any_rank(MPI_Comm comm, bool condition);
/// Collective. The sum of the counts of the lower ranks.
std::int64_t count_before(MPI_Comm comm, std::int64_t count);

/// Collective. Gives every rank the text of `root`.
void broadcast(MPI_Comm comm, std::string& text, int root = 0);

/// Collective. The values of all ranks, in rank order. For data much smaller than the mesh.
std::vector<double> gather_everywhere(MPI_Comm comm, std::span<const double> values);

/// Print a line from rank 0: `say` on standard output, `warn` on standard error.
void say(MPI_Comm comm, const std::string& line);
void warn(MPI_Comm comm, const std::string& line);

}  // namespace piola
