#include "piola/petsc/collective.hpp"

#include <cstdio>
#include <numeric>

#include "piola/petsc/check.hpp"

namespace piola {
namespace {

double reduced(MPI_Comm comm, double value, MPI_Op operation) {
  reduce_in_place(comm, {&value, 1}, operation);
  return value;
}

void print_line(MPI_Comm comm, std::FILE* stream, const std::string& line) {
  if (rank_of(comm) != 0) return;
  std::fputs((line + "\n").c_str(), stream);
  std::fflush(stream);
}

}  // namespace

int rank_of(MPI_Comm comm) {
  int rank = 0;
  check(MPI_Comm_rank(comm, &rank));
  return rank;
}

int size_of(MPI_Comm comm) {
  int size = 0;
  check(MPI_Comm_size(comm, &size));
  return size;
}

void collectively(MPI_Comm comm, const std::function<void()>& work) {
  int status = 0;
  std::string message;
  try {
    work();
  } catch (const std::exception&) {
    const Failure failure = current_failure();
    status = static_cast<int>(failure.status());
    message = failure.what();
  }
  int first = status != 0 ? rank_of(comm) : size_of(comm);
  check(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first == size_of(comm)) return;
  check(MPI_Bcast(&status, 1, MPI_INT, first, comm));
  broadcast(comm, message, first);
  throw Failure(static_cast<Status>(status), message);
}

void on_first_rank(MPI_Comm comm, const std::function<void()>& work) {
  collectively(comm, [&] {
    if (rank_of(comm) == 0) work();
  });
}

void reduce_in_place(MPI_Comm comm, std::span<double> values, MPI_Op operation) {
  check(MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, operation, comm));
}

double global_sum(MPI_Comm comm, double value) { return reduced(comm, value, MPI_SUM); }
double global_max(MPI_Comm comm, double value) { return reduced(comm, value, MPI_MAX); }
double global_min(MPI_Comm comm, double value) { return reduced(comm, value, MPI_MIN); }
bool on_any_rank(MPI_Comm comm, bool condition) { return global_count(comm, condition ? 1 : 0) > 0; }

std::int64_t global_count(MPI_Comm comm, std::int64_t count) {
  check(MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_INT64_T, MPI_SUM, comm));
  return count;
}

std::int64_t count_before(MPI_Comm comm, std::int64_t count) {
  std::int64_t through = 0;
  check(MPI_Scan(&count, &through, 1, MPI_INT64_T, MPI_SUM, comm));
  return through - count;
}

void broadcast(MPI_Comm comm, std::string& text, int root) {
  int length = static_cast<int>(text.size());
  check(MPI_Bcast(&length, 1, MPI_INT, root, comm));
  text.resize(length);
  check(MPI_Bcast(text.data(), length, MPI_CHAR, root, comm));
}

std::vector<double> gather_everywhere(MPI_Comm comm, std::span<const double> values) {
  const int count = static_cast<int>(values.size());
  std::vector<int> counts(size_of(comm));
  check(MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, comm));
  std::vector<int> starts(counts.size());
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  std::vector<double> all(starts.back() + counts.back());
  check(MPI_Allgatherv(values.data(), count, MPI_DOUBLE, all.data(), counts.data(), starts.data(), MPI_DOUBLE, comm));
  return all;
}

void say(MPI_Comm comm, const std::string& line) { print_line(comm, stdout, line); }
void warn(MPI_Comm comm, const std::string& line) { print_line(comm, stderr, "piola: warning: " + line); }

}  // namespace piola
