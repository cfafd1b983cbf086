#pragma once

#include <functional>
#include <string>
#include <vector>

/// The public interface of the Piola library.
namespace piola {

/// One row of history.csv.
struct Step {
  std::vector<std::string> columns;
  std::vector<double> values;

  /// Throws std::out_of_range for a column that the run does not have.
  double operator[](const std::string& column) const;
};

/// Does what the program `piola` does with these arguments, and returns its exit status: 0 finished, 2 bad input,
/// 3 the solver failed, 4 output could not be written. Call it on all ranks of MPI_COMM_WORLD, while PETSc is not
/// running; it starts MPI if need be, and may be called again. `observe` is called on every rank for each row of the
/// history. If HDF5 fails in the middle of a file, the process too ends with status 4 when it exits.
int run(const std::vector<std::string>& arguments, const std::function<void(const Step&)>& observe = {});

}  // namespace piola
