#include "piola/petsc/blame.hpp"

#include <gtest/gtest.h>
#include <petscksp.h>

#include <functional>

#include "piola/petsc/check.hpp"
#include "piola/petsc/owned.hpp"

namespace piola {
namespace {

Failure failure_with(const PetscOptionList& options, const std::function<void(KSP)>& work) {
  note_user_options(options);
  for (const auto& [name, value] : options) check(PetscOptionsSetValue(nullptr, ("-" + name).c_str(), value.c_str()));
  Failure failure(Status::finished, "");
  try {
    Owned<KSP> ksp;
    check(KSPCreate(PETSC_COMM_SELF, ksp.out()));
    work(ksp);
  } catch (const Failure& caught) {
    failure = caught;
  }
  for (const auto& option : options) check(PetscOptionsClearValue(nullptr, ("-" + option.first).c_str()));
  note_user_options({});
  return failure;
}

TEST(Blame, AValueThatPetscCannotReadIsBadInput) {
  const Failure failure = failure_with({{"ksp_rtol", "tight"}}, [](KSP ksp) { check(KSPSetFromOptions(ksp)); });
  EXPECT_EQ(failure.status(), Status::bad_input);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "-ksp_rtol tight", failure.what());
}

TEST(Blame, AWrongCallIsNotTheUsersFault) {
  for (const PetscOptionList& options : {PetscOptionList{}, PetscOptionList{{"ksp_type", "cg"}}}) {
    const Failure failure = failure_with(options, [](KSP ksp) { check(KSPSetTolerances(ksp, -7, 0, 1e4, 10)); });
    EXPECT_EQ(failure.status(), Status::solver_failed);
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "a fault in Piola or PETSc", failure.what());
  }
}

TEST(Blame, AMissingMethodIsBadInputOnlyIfTheUserChoseMethods) {
  const auto work = [](KSP ksp) { check(KSPSetType(ksp, "guesswork")); };
  EXPECT_EQ(failure_with({{"pc_type", "none"}}, work).status(), Status::bad_input);
  EXPECT_EQ(failure_with({{"ksp_monitor", ""}}, work).status(), Status::solver_failed);
}

}  // namespace
}  // namespace piola
