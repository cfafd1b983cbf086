#include "piola/petsc/collective.hpp"

#include <gtest/gtest.h>
#include <petscvec.h>

#include "piola/petsc/blame.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/owned.hpp"

namespace piola {
namespace {

TEST(ParallelErrors, AFailureOnOneRankReachesAll) {
  MPI_Comm comm = PETSC_COMM_WORLD;
  try {
    collectively(comm, [&] {
      if (rank_of(comm) == size_of(comm) - 1) throw output_error("disk full");
    });
    FAIL();
  } catch (const Failure& failure) {
    EXPECT_EQ(failure.status(), Status::output_failed);
    EXPECT_STREQ(failure.what(), "disk full");
  }
}

TEST(ParallelErrors, WantOfMemoryOnOneRankIsNamedOnAll) {
  try {
    on_first_rank(PETSC_COMM_WORLD, [] { throw std::bad_alloc(); });
    FAIL();
  } catch (const Failure& failure) {
    EXPECT_EQ(failure.status(), Status::solver_failed);
    EXPECT_TRUE(std::string(failure.what()).starts_with("Out of memory"));
  }
}

TEST(ParallelErrors, AnUnknownPetscTypeIsBadInput) {
  note_user_options({{"vec_type", "nonsense"}});
  Owned<Vec> vector;
  check(VecCreate(PETSC_COMM_WORLD, vector.out()));
  try {
    check(VecSetType(vector, "nonsense"));
    FAIL();
  } catch (const Failure& failure) {
    EXPECT_EQ(failure.status(), Status::bad_input);
    EXPECT_NE(std::string(failure.what()).find("nonsense"), std::string::npos);
  }
  note_user_options({});
}

TEST(ParallelErrors, ACallbacksExceptionComesBackFromCheck) {
  EXPECT_THROW(check(guarded([] { throw std::domain_error("inside"); })), std::domain_error);
}

}  // namespace
}  // namespace piola
