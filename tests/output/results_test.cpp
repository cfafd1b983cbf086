#include <gtest/gtest.h>

#include <cmath>

#include "piola/petsc/collective.hpp"
#include "scripted_run.hpp"

namespace piola::output_test {
namespace {

Point point_of(const std::vector<double>& rows, double row) {
  const double* x = &rows[3 * static_cast<std::size_t>(row)];
  return {x[0], x[1], x[2]};
}

TEST(ParallelProbes, FollowTheSolidAndStayPutInTheFluid) {
  for (const int dim : {2, 3}) {
    ScriptedRun run(dim);
    const auto at = [&](double x, double y) { return dim == 2 ? std::vector{x, y} : std::vector{x, y, 0.3}; };
    run.setup.output.probes = {{"s", at(0.8, 0.6)}, {"i", at(0.5, 0.5)}, {"f", at(0.45, 0.7)}, {"dry", at(0.4, 0.01)}};
    run.run_to(4);
    auto history = run.history();
    EXPECT_EQ(history["time"], (std::vector{0.0, 0.25, 0.5, 0.75, 1.0}));
    EXPECT_NEAR(history["s_dx"][4], 0.12, 1e-13);
    EXPECT_NEAR(history["s_dy"][4], 0.16, 1e-13);
    EXPECT_NEAR(history["s_uy"][4], 3 * 0.92, 1e-13);
    EXPECT_NEAR(history["i_dx"][4], 0.0625, 1e-13);
    // The probe is taken to the vertex there, which Gmsh places to about 1e-12.
    EXPECT_NEAR(history["i_p"][4], 3 * 0.5625, 1e-11);
    for (int step = 0; step <= 4; ++step) {
      EXPECT_NEAR(history["f_ux"][step], 0.49, 1e-13);
      EXPECT_NEAR(history["f_p"][step], 1.85, 1e-13);
    }
    // The bottom rises by t / 25 there.
    EXPECT_NEAR(history["dry_p"][0], 0.42, 1e-13);
    EXPECT_TRUE(std::isnan(history["dry_p"][4]));
    EXPECT_FALSE(history.contains("s_p") || history.contains("f_dx"));
    EXPECT_EQ(history.contains("f_uz"), dim == 3);
  }
}

TEST(ParallelProbes, OnACurvedInterfaceAreMaterialPoints) {
  const std::string ring = R"(SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = 0.7;
    Disk(1) = {0, 0, 0, 1}; Disk(2) = {0, 0, 0, 2}; BooleanFragments{ Surface{1, 2}; Delete; }{}
  )";
  const mesh_test::Scratch scratch;
  for (const int dim : {2, 3}) {
    const std::string rest = dim == 2 ? R"(Physical Surface("fluid") = {1}; Physical Surface("solid") = {2};)"
                                      : R"(Extrude {0, 0, 0.5} { Surface{1, 2}; Layers{1}; }
                                           Physical Volume("fluid") = {1}; Physical Volume("solid") = {2};)";
    const Mesh mesh = mesh_test::load(scratch.write("ring.geo", ring + rest + "\n"), 2);
    std::vector<ProbeRequest> requests(12);
    for (int i = 0; i < 12; ++i) requests[i].position = {std::cos(i / 2.0), std::sin(i / 2.0), 0.21};
    const Probes probes(mesh, requests);
    for (int i = 0; i < 12; ++i) EXPECT_EQ(probes.suffixes(i).size(), 2 * dim + 1);
  }
}

TEST(ParallelProbes, AreRefusedOutsideTheMeshAndBeforeAnyFileIsMade) {
  ScriptedRun run;
  run.setup.output.probes = {{"far", {1.01, 1.02}}};
  const std::string message = run.failure();
  EXPECT_SAYS(message, "-probe_far: (1.01, 1.02) lies outside square.geo");
  EXPECT_SAYS(message, "(1, 1)");
  run.setup.output.probes = {{"a", {0.1, 0.1}}};
  run.setup.output.fluxes = {{"a", {"-flux_a", {"left"}}}};
  EXPECT_SAYS(run.failure(), "two columns named a_p");
  EXPECT_FALSE(std::filesystem::exists(run.setup.output.directory));
}

TEST(ParallelFields, FillTheDomainWithPositiveCellsAndLieOnTheMovedMesh) {
  for (const auto& [dim, order] : {std::pair{2, 1}, {2, 3}, {3, 2}, {3, 4}}) {
    ScriptedRun run(dim, order);
    run.run_to(1);
    const std::vector<double> initial = run.dataset("frames/000000.h5", "points");
    const std::vector<double> cells = run.dataset("frames/000000.h5", "cells");
    const std::vector<double> region = run.dataset("frames/000000.h5", "region");
    const std::vector<double> von_mises = run.dataset("frames/000000.h5", "von_mises");
    std::array<double, 2> volumes{};
    for (std::size_t cell = 0; cell < region.size(); ++cell) {
      const double* nodes = &cells[cell * (dim == 2 ? 6 : 10)];
      Tensor edges = identity_tensor;
      for (int i = 0; i < dim; ++i) edges[i] = point_of(initial, nodes[i + 1]) - point_of(initial, nodes[0]);
      ASSERT_GT(determinant(edges), 0);
      volumes.at(static_cast<std::size_t>(region[cell])) += determinant(edges) / (dim == 2 ? 2 : 6);
      ASSERT_NEAR(von_mises[static_cast<std::size_t>(nodes[0])], 5 * region[cell], 1e-13);
    }
    EXPECT_NEAR(volumes[0], 0.5, 1e-13);
    EXPECT_NEAR(volumes[1], 0.5, 1e-13);

    const std::vector<double> moved = run.dataset("frames/000001.h5", "points");
    const std::vector<double> pressure = run.dataset("frames/000001.h5", "pressure");
    const std::vector<double> vorticity = run.dataset("frames/000001.h5", "vorticity");
    for (int point = 0; point < std::ssize(pressure); ++point) {
      const Point X = point_of(initial, point);
      const Point x = point_of(moved, point);
      const double fluid = von_mises[point] == 0 ? 1 : 0;
      ASSERT_NEAR(x[1], X[1] + X[0] * X[0] / 16, 1e-13);
      ASSERT_NEAR(pressure[point], fluid * (x[0] + 2 * x[1]), 1e-13);
      ASSERT_NEAR(point_of(vorticity, point)[2], fluid * (3 - 2 * x[1]), 1e-13);
    }
  }
}

TEST(ParallelFields, ComeAtTheIntervalAndAtTheEnd) {
  ScriptedRun run(2, 1);
  run.setup.output.interval = 3;
  run.run_to(7);
  EXPECT_EQ(run.listed_steps(), (std::vector{0, 3, 6, 7}));
  run.setup.output.interval.reset();
  run.setup.time.step = 0.1;
  run.setup.time.end = 40;
  run.run_to(13);
  EXPECT_EQ(run.listed_steps(), (std::vector{0, 4, 8, 12, 13}));
  run.setup.time.max_steps = 200;
  run.run_to(4);
  EXPECT_EQ(run.listed_steps(), (std::vector{0, 2, 4}));
  run.setup.output.interval = 0;
  run.run_to(2);
  EXPECT_FALSE(std::filesystem::exists(run.path("frames")));
}

TEST(ParallelWallShear, AveragesFromItsStartAndThroughARestart) {
  for (const auto& [dim, order] : {std::pair{2, 3}, {3, 2}}) {
    ScriptedRun run(dim, order);
    run.setup.output.wall_shear = {"-wall_shear", {"interface"}};
    run.setup.output.wall_shear_start = 0.4;
    run.setup.output.interval = 0;
    run.setup.output.restart_latest = true;
    run.run_to(3);
    run.run_to(8);
    // Over [0.4, 2], t - 1 has the integral 0.32 and its magnitude 0.68.
    const auto field = [&](const char* name) { return run.dataset("wall-frames/000008.h5", name); };
    const std::vector<double> shear = field("wall_shear");
    const std::vector<double> mean = field("mean_wall_shear");
    for (int point = 0; point < std::ssize(shear) / 3; ++point) {
      ASSERT_LT(norm(point_of(shear, point) - Point{0, 1, 0}), 1e-12);
      ASSERT_LT(norm(point_of(mean, point) - Point{0, 0.2, 0}), 1e-12);
    }
    for (const double tawss : field("tawss")) ASSERT_NEAR(tawss, 0.68 / 1.6, 1e-12);
    for (const double osi : field("osi")) ASSERT_NEAR(osi, (1 - 0.32 / 0.68) / 2, 1e-12);
    for (const double rrt : field("rrt")) ASSERT_NEAR(rrt, 5, 1e-10);

    const std::vector<double> points = field("points");
    const std::vector<double> cells = field("cells");
    Point area{};
    for (std::size_t start = 0; start < cells.size(); start += dim == 2 ? 3 : 6) {
      const auto edge = [&](int end) { return point_of(points, cells[start + end]) - point_of(points, cells[start]); };
      area = area + cross(edge(1), dim == 2 ? Point{0, 0, 1} : 0.5 * edge(2));
    }
    EXPECT_LT(norm(area - Point{1, 0, 0}), 1e-12);
    EXPECT_EQ(run.listed_steps("wall.xdmf"), (std::vector{3, 8}));
  }
}

TEST(ParallelWallShear, BeginsAnewWhenItsStartChanges) {
  ScriptedRun run;
  run.setup.output.wall_shear = {"-wall_shear", {"right"}};
  EXPECT_SAYS(run.failure(), "-wall_shear: no facet of these groups bounds the fluid");
  run.setup.output.wall_shear->names = {"left"};
  run.setup.output.restart_latest = true;
  run.run_to(4);
  run.setup.output.wall_shear_start = 1;
  run.run_to(8);
  for (const double tawss : run.dataset("wall-frames/000008.h5", "tawss")) ASSERT_NEAR(tawss, 0.5, 1e-12);
}

// The last whole cycle is [0.9, 1.8], over which t - 1 has the mean 0.35.
TEST(ParallelWallShear, AveragesOverTheLastWholeCycleAndThroughARestart) {
  ScriptedRun run;
  run.setup.output.wall_shear = {"-wall_shear", {"interface"}};
  run.setup.output.cycle_period = 0.9;
  run.setup.output.wall_shear_by_cycle = true;
  run.setup.output.restart_latest = true;
  for (const int step : {5, 8, 9}) run.run_to(step);
  for (const auto& [file, mean] : {std::pair{"wall-frames/000005.h5", -0.55}, {"wall-frames/000009.h5", 0.35}}) {
    for (const double rrt : run.dataset(file, "rrt")) ASSERT_NEAR(rrt, 1 / std::abs(mean), 1e-10);
    EXPECT_NEAR(run.dataset(file, "mean_wall_shear")[1], mean, 1e-12);
  }
  EXPECT_NEAR(run.dataset("wall-frames/000009.h5", "wall_shear")[1], 1.25, 1e-12);
}

TEST(ParallelRecorder, GivesEveryRankTheRowThatItWrote) {
  ScriptedRun run;
  run.setup.output.probes = {{"f", {0.1, 0.1}}};
  const Model model(run.setup, run.mesh);
  Recorder recorder(model, Options());
  recorder.open();
  recorder.record(ScriptedSolution(run.mesh, 0), {.wall_seconds = 1.0 + rank_of(run.mesh.comm)}, {});
  auto history = run.history();
  ASSERT_EQ(recorder.columns().size(), history.size());
  for (std::size_t column = 0; column < history.size(); ++column) {
    EXPECT_EQ(history[recorder.columns()[column]], std::vector{recorder.last_row().at(column)});
  }
}

TEST(History, KeepsNamesAsTextAndNumbersToTheLastBit) {
  const mesh_test::Scratch scratch;
  History history(scratch.path("history.csv"), {"=1+1", "a,\"b\"", "c"}, {});
  history.append(std::vector{1e5, 0.1 + 0.2, -std::nan("")});
  EXPECT_EQ(file_contents(scratch.path("history.csv")), "'=1+1,\"a,\"\"b\"\"\",c\n100000,0.30000000000000004,nan\n");
}

TEST(GrowingIndex, IsWholeAfterEachEntryAndIsSeldomWrittenAnew) {
  const mesh_test::Scratch scratch;
  const std::filesystem::path path = scratch.path("index");
  GrowingIndex index(path, "[", ",", "]", {});
  EXPECT_FALSE(std::filesystem::exists(path));
  std::string expected;
  std::size_t size = 0;
  std::size_t rewritten = 0;
  for (int number = 0; number < 300; ++number) {
    const std::string entry(number == 7 ? 5000 : 100 + number, static_cast<char>('a' + number % 26));
    index.add(entry);
    expected += (number == 0 ? "[" : ",") + entry;
    std::string text = file_contents(path);
    if (std::exchange(size, text.size()) != text.size()) rewritten += size;
    std::erase(text, ' ');
    ASSERT_EQ(text, expected + "]");
  }
  EXPECT_LT(rewritten, 6 * expected.size());
}

TEST(Progress, EstimatesTheTimeToTheNearerLimit) {
  const StepReport report{.step = 10, .dt = 0.1, .wall_seconds = 2};
  TimeSettings settings;
  settings.end = 10;
  EXPECT_SAYS(Progress(settings).line_after(report, 1), " 3 min 00 s left");
  settings.max_steps = 30;
  EXPECT_SAYS(Progress(settings).line_after(report, 1), " 40 s left");
  EXPECT_EQ(duration_text(94020), "26 h 07 min");
}

}  // namespace
}  // namespace piola::output_test
