#include <gtest/gtest.h>

#include <cmath>
#include <fstream>

#include "piola/petsc/collective.hpp"
#include "scripted_run.hpp"

namespace piola::output_test {
namespace {

namespace fs = std::filesystem;

void expect_step(const std::optional<Snapshot>& found, const Mesh& mesh, std::int64_t step) {
  const Snapshot expected = scripted_snapshot(mesh, step, 0.25);
  ASSERT_TRUE(found);
  const Snapshot snapshot = found.value_or(Snapshot{});
  EXPECT_EQ(snapshot.step, step);
  EXPECT_EQ(snapshot.next_dt, expected.next_dt);
  EXPECT_EQ(snapshot.fluid_width, expected.fluid_width);
  EXPECT_EQ(snapshot.solid_width, expected.solid_width);
  ASSERT_EQ(snapshot.states.size(), expected.states.size());
  for (std::size_t index = 0; index < expected.states.size(); ++index) {
    EXPECT_EQ(snapshot.states[index].time, expected.states[index].time);
    EXPECT_EQ(snapshot.states[index].closures, expected.states[index].closures);
    EXPECT_EQ(snapshot.states[index].lumped, expected.states[index].lumped);
  }
  EXPECT_EQ(snapshot.rate.value_or(StoredState{}).closures, expected.rate.value_or(StoredState{}).closures);
  EXPECT_EQ(snapshot.rate.value_or(StoredState{}).lumped, expected.rate.value_or(StoredState{}).lumped);
  EXPECT_EQ(snapshot.integrator, expected.integrator);
  EXPECT_EQ(snapshot.numbers, expected.numbers);
}

void rewrite(const fs::path& path, const std::string& bytes) {
  MPI_Barrier(PETSC_COMM_WORLD);
  on_first_rank(PETSC_COMM_WORLD, [&] { std::ofstream(path, std::ios::binary) << bytes; });
}

TEST(ParallelRestart, DropsWhatFollowsTheCheckpointAndGoesOn) {
  ScriptedRun run;
  run.setup.output.restart_latest = true;
  run.setup.output.checkpoint_interval = 2;
  EXPECT_FALSE(run.run_to(5, false));
  expect_step(run.run_to(4), run.mesh, 4);
  EXPECT_EQ(run.listed_steps(), (std::vector{0, 1, 2, 3, 4}));
  EXPECT_FALSE(fs::exists(run.path("frames/000005.h5")));

  run.setup.output.probes = {{"new", {0.1, 0.1}}};
  expect_step(run.run_to(6), run.mesh, 4);
  auto history = run.history();
  EXPECT_EQ(history["step"], (std::vector<double>{0, 1, 2, 3, 4, 5, 6}));
  EXPECT_TRUE(std::isnan(history["new_p"][4]));
  EXPECT_NEAR(history["new_p"][5], 0.3, 1e-13);
  EXPECT_FALSE(fs::exists(run.path("earlier-1")));
}

TEST(ParallelRestart, ReadsWhatAnotherNumberOfRanksWrote) {
  ScriptedRun run(3);
  const Mesh whole = load_mesh(PETSC_COMM_SELF, mesh_test::shipped("cube.geo"), 2);
  const fs::path file = run.scratch.path("file.h5");
  const fs::path by_all = write_partial_checkpoint(file, run.mesh, {scripted_snapshot(run.mesh, 3, 0.25)});
  expect_step(read_checkpoint(by_all, whole).snapshot, whole, 3);
  std::string by_one;
  on_first_rank(run.mesh.comm,
                [&] { by_one = write_partial_checkpoint(file, whole, {scripted_snapshot(whole, 5, 0.25)}); });
  broadcast(run.mesh.comm, by_one);
  EXPECT_NE(by_one, by_all);
  expect_step(read_checkpoint(by_one, run.mesh).snapshot, run.mesh, 5);
}

TEST(ParallelRestart, GivesAnotherMeshTheNewestStateWithItsCells) {
  ScriptedRun run(3);
  run.run_to(2);
  const Mesh whole = load_mesh(PETSC_COMM_SELF, mesh_test::shipped("cube.geo"), 2);
  const EarlierState earlier = read_earlier_state(run.mesh.comm, run.path("checkpoint.h5"));
  EXPECT_EQ(std::pair(earlier.dim, earlier.order), std::pair(3, 2));
  EXPECT_EQ(earlier.state.time, 0.5);
  EXPECT_EQ(global_count(run.mesh.comm, std::ssize(earlier.regions)), whole.cells.size());
  const double* closure = earlier.state.closures.data();
  for (std::size_t index = 0; index < earlier.regions.size(); ++index) {
    const auto id = static_cast<PetscInt>(*closure - 2000);
    ASSERT_EQ(earlier.regions[index], whole.cells.at(id).region);
    EXPECT_TRUE(std::ranges::equal(std::span(earlier.nodes).subspan(30 * index, 30), whole.cell_nodes(id)));
    closure += earlier.regions[index] == Region::fluid ? 3 : 2;
  }
}

TEST(ParallelRestart, NoChangedByteAndNoCutGoesUnnoticed) {
  ScriptedRun run(2, 1);
  run.run_to(1);
  const std::string whole = file_contents(run.path("checkpoint.h5"));
  const fs::path file = run.scratch.path("changed.h5");
  int noticed = 0;
  for (std::size_t place = 0; place < whole.size(); place += 97) {
    std::string changed = whole;
    changed[place] ^= 4;
    for (const std::string& bytes : {changed, whole.substr(0, place)}) {
      rewrite(file, bytes);
      try {
        // Some bytes of the file are padding.
        expect_step(read_checkpoint(file, run.mesh).snapshot, run.mesh, 1);
      } catch (const DamagedCheckpoint&) {
        ++noticed;
      }
    }
  }
  EXPECT_GT(noticed, 50);
}

TEST(ParallelRestart, FallsBackToTheOlderCheckpointButNeverToTheStart) {
  ScriptedRun run;
  run.setup.output.restart_latest = true;
  run.setup.output.checkpoint_interval = 2;
  run.run_to(4);
  rewrite(run.path("checkpoint.h5"), "damaged");
  expect_step(run.run_to(3), run.mesh, 2);
  EXPECT_EQ(run.history()["step"], (std::vector<double>{0, 1, 2, 3}));
  EXPECT_EQ(file_contents(run.path("checkpoint.damaged.h5")), "damaged");
  expect_step(read_checkpoint(run.path("checkpoint.previous.h5"), run.mesh).snapshot, run.mesh, 2);

  rewrite(run.path("checkpoint.h5"), "");
  rewrite(run.path("checkpoint.previous.h5"), "");
  EXPECT_SAYS(run.failure(), "checkpoint.previous.h5 is damaged");
  EXPECT_EQ(run.history()["step"].size(), 4);
  EXPECT_FALSE(fs::exists(run.path("earlier-1")));
}

TEST(ParallelRestart, RefusesAnotherMeshOrOrderAndChangesNothing) {
  ScriptedRun run;
  run.run_to(2);
  run.setup.output.restart_latest = true;
  run.mesh = mesh_test::load(mesh_test::shipped("square.geo", 0.25), 3);
  EXPECT_SAYS(run.failure(), "-order 2, and this run has -order 3");
  run.mesh = mesh_test::load(mesh_test::shipped("square.geo", 0.5), 2);
  EXPECT_SAYS(run.failure(), "belongs to another mesh: square.geo");
  run.setup.output.restart_latest = false;
  run.setup.output.restart_file = run.path("absent.h5");
  EXPECT_SAYS(run.failure(), "absent.h5: there is no such file");
  run.setup.output.restart_file = run.path("frames/000001.h5");
  EXPECT_SAYS(run.failure(), "is no checkpoint");
  EXPECT_EQ(run.history()["step"].size(), 3);
  EXPECT_FALSE(fs::exists(run.path("earlier-1")));
}

TEST(ParallelRestart, FromAnOlderFileKeepsTheLaterResults) {
  ScriptedRun run;
  run.setup.output.checkpoint_interval = 2;
  run.run_to(4);
  run.setup.output.restart_file = run.path("checkpoint.previous.h5");
  expect_step(run.run_to(3, false), run.mesh, 2);
  EXPECT_EQ(run.listed_steps(), (std::vector{0, 1, 2, 3}));
  EXPECT_EQ(run.listed_steps("earlier-1/solution.xdmf"), (std::vector{0, 1, 2, 3, 4}));
  EXPECT_TRUE(fs::exists(run.path("earlier-1/frames/000004.h5")));
  expect_step(read_checkpoint(run.path("checkpoint.h5"), run.mesh).snapshot, run.mesh, 2);

  run.setup.output.restart_file = run.path("earlier-1/checkpoint.h5");
  run.setup.output.directory = run.scratch.path("elsewhere");
  run.run_to(6);
  EXPECT_EQ(run.history()["step"], (std::vector<double>{4, 5, 6}));
}

TEST(ParallelRestart, FromASteadyStateBeginsNewResultsEvenAfterAKill) {
  ScriptedRun run;
  run.setup.time.steady = true;
  run.run_to(0);
  run.setup.time.steady = false;
  run.setup.output.restart_latest = true;
  expect_step(run.run_to(1, false), run.mesh, 0);
  EXPECT_TRUE(run.run_to(2).value_or(Snapshot{}).steady);
  EXPECT_EQ(run.history()["step"], (std::vector<double>{0, 1, 2}));
  EXPECT_EQ(run.history("earlier-1/history.csv")["step"].size(), 1);
}

TEST(ParallelStop, ASignalToOneRankReachesAll) {
  MPI_Comm comm = PETSC_COMM_WORLD;
  for (const auto& [signal, name] : {std::pair{SIGTERM, "SIGTERM"}, {SIGUSR1, "SIGUSR1"}, {SIGINT, "SIGINT"}}) {
    const StopRequest request(comm, std::nullopt);
    EXPECT_FALSE(request.reason());
    if (rank_of(comm) == size_of(comm) - 1) std::raise(signal);
    EXPECT_EQ(request.reason(), name);
  }
  EXPECT_EQ(StopRequest(comm, 1e-9).reason(), "-max_wall_time");
}

}  // namespace
}  // namespace piola::output_test
