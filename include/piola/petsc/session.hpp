#pragma once

#include <string>
#include <utility>
#include <vector>

namespace piola {

/// MPI_Init and MPI_Finalize, unless MPI is running. Apart from Session, so that option files can be read on one rank
/// before PETSc starts.
class MpiSession {
 public:
  MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
  ~MpiSession();

 private:
  bool started_here_ = false;
};

/// PETSc's options as names without the dash, each with its value, which may be empty.
using PetscOptionList = std::vector<std::pair<std::string, std::string>>;

/// PetscInitialize and PetscFinalize, on MPI_COMM_WORLD. PETSc sees the given options and never the command line.
class Session {
 public:
  explicit Session(const PetscOptionList& options = {});
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

 private:
  MpiSession mpi_;
};

}  // namespace piola
