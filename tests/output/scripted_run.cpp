#include "scripted_run.hpp"

#include <gtest/gtest.h>

#include <sstream>

#include "piola/input/text.hpp"

namespace piola::output_test {
namespace {

Point displacement_at(const Point& X, double time) { return (time / 4) * Point{X[0] * X[1], X[0] * X[0], 0}; }

Point node_at(const Mesh& mesh, PetscInt cell, int node) {
  const double* x = &mesh.cell_nodes(cell)[node * mesh.dim];
  return {x[0], x[1], mesh.dim == 3 ? x[2] : 0};
}

}  // namespace

void ScriptedSolution::sample(PetscInt cell, const SamplePoints& points, std::span<PointValues> values) const {
  for (std::size_t point = 0; point < values.size(); ++point) {
    PointValues& at = values[point] = {};
    for (int node = 0; node < points.node_count; ++node) {
      const std::size_t entry = point * points.node_count + node;
      at.initial_position = at.initial_position + points.values[entry] * node_at(mesh_, cell, node);
      at.initial_map = at.initial_map + outer(node_at(mesh_, cell, node), points.gradients[entry]);
    }
    if (mesh_.dim == 2) at.initial_map[2][2] = 1;
    at.displacement = displacement_at(at.initial_position, time_);
    const Point x = at.initial_position + at.displacement;
    at.velocity = {x[1] * x[1], 3 * x[0], 0};
    at.velocity_gradient = {{{0, 2 * x[1], 0}, {3, 0, 0}, {}}};
    at.pressure = x[0] + 2 * x[1];
    at.stress[0][0] = 5;
  }
}

void ScriptedSolution::node_displacements(PetscInt cell, std::span<double> displacements) const {
  for (int index = 0; index < std::ssize(displacements); ++index) {
    displacements[index] = displacement_at(node_at(mesh_, cell, index / mesh_.dim), time_)[index % mesh_.dim];
  }
}

void ScriptedSolution::sample_facet(PetscInt cell, int facet, const SamplePoints& points,
                                    std::span<FacetValues> values) const {
  std::vector<PointValues> inside(values.size());
  sample(cell, points, inside);
  for (std::size_t point = 0; point < values.size(); ++point) {
    const Tensor& map = inside[point].initial_map;
    const Point normal = std::abs(determinant(map)) * (transpose(inverse(map)) * reference_normal(mesh_.dim, facet));
    values[point] = {.initial_position = inside[point].initial_position,
                     .normal = normal,
                     .pressure = inside[point].pressure,
                     .viscous_traction = (7 / norm(normal)) * normal + Point{0, time_ - 1, 0}};
  }
}

Snapshot scripted_snapshot(const Mesh& mesh, std::int64_t step, double dt) {
  Snapshot snapshot{.step = step, .next_dt = dt, .fluid_width = 3, .solid_width = 2, .states = {}};
  for (const double level : {step - 1.0, step + 0.0, step + 0.5}) {
    StoredState state{level * dt, {}, {{"level", level}, {"third", 1 / 3.0}}};
    for (const Cell& cell : mesh.cells) {
      for (int i = 0; i < (cell.region == Region::fluid ? 3 : 2); ++i) {
        state.closures.push_back(1000 * level + static_cast<double>(cell.id) + i / 7.0);
      }
    }
    snapshot.states.push_back(state);
  }
  snapshot.rate = snapshot.states.back();
  snapshot.states.pop_back();
  snapshot.integrator = "alpha";
  snapshot.numbers = {{"damping", 0.7}};
  return snapshot;
}

ScriptedRun::ScriptedRun(int dim, int order)
    : setup(read_case(
          PETSC_COMM_WORLD,
          read_options(PETSC_COMM_WORLD,
                       split_at("-mesh square.geo -fluid_density 1 -fluid_viscosity 1 -solid_density 1 -solid_mu 1 "
                                "-solid_lambda 1 -ts_dt 0.25 -ts_max_time 2",
                                ' ')))),
      mesh(mesh_test::load(mesh_test::shipped(dim == 2 ? "square.geo" : "cube.geo", dim == 2 ? 0.25 : 1), order)) {
  setup.order = order;
  setup.output.directory = scratch.path("output");
}

std::optional<Snapshot> ScriptedRun::run_to(std::int64_t last_step, bool finish) {
  const Model model(setup, mesh);
  Recorder recorder(model, Options());
  std::optional<Snapshot> resumed = recorder.open();
  const double dt = setup.time.step;
  std::int64_t step = resumed && !resumed->steady && !setup.time.steady ? resumed->step : -1;
  const auto solution = [&] { return ScriptedSolution(mesh, static_cast<double>(step) * dt); };
  const auto snapshot = [&] {
    Snapshot result = scripted_snapshot(mesh, step, dt);
    result.steady = setup.time.steady;
    return result;
  };
  for (bool go_on = true; go_on && step < last_step;) {
    ++step;
    go_on = recorder.record(solution(), {.step = step, .dt = step > 0 ? dt : 0}, snapshot);
  }
  if (finish) recorder.finish(solution(), snapshot);
  return resumed;
}

std::string ScriptedRun::failure(Status status) {
  try {
    run_to(0);
  } catch (const Failure& failure) {
    EXPECT_EQ(failure.status(), status) << failure.what();
    return failure.what();
  }
  ADD_FAILURE() << "the run did not fail";
  return {};
}

std::map<std::string, std::vector<double>> ScriptedRun::history(const std::string& name) const {
  std::istringstream lines(file_contents(path(name)));
  std::vector<std::string> names;
  std::map<std::string, std::vector<double>> columns;
  std::string field;
  for (std::string line; std::getline(lines, line);) {
    const bool header = names.empty();
    std::istringstream fields(line);
    for (std::size_t column = 0; std::getline(fields, field, ','); ++column) {
      if (header) {
        names.push_back(field);
      } else {
        columns[names.at(column)].push_back(std::stod(field));
      }
    }
  }
  MPI_Barrier(mesh.comm);
  return columns;
}

std::vector<double> ScriptedRun::dataset(const std::string& file, const std::string& name) const {
  const Hdf5Reader reader(path(file));
  return reader.rows(name, 0, reader.shape(name)[0]);
}

std::vector<int> ScriptedRun::listed_steps(const std::string& name) const {
  const std::string text = file_contents(path(name));
  std::vector<int> steps;
  for (std::size_t at = text.find("\"step "); at != std::string::npos; at = text.find("\"step ", at + 1)) {
    steps.push_back(std::stoi(text.substr(at + 6, 20)));
  }
  MPI_Barrier(mesh.comm);
  return steps;
}

}  // namespace piola::output_test
