#pragma once

#include <map>
#include <string>
#include <vector>

#include "mesh/support.hpp"
#include "piola/output/recorder.hpp"

namespace piola::output_test {

/// Fields in closed form on the unit square or cube. The displacement is t (X Y, X X, 0) / 4. At the current point x
/// the velocity is (y y, 3 x, 0) and the pressure x + 2 y. The solid is under a uniaxial stress of 5. The viscous
/// traction on any facet is 7 times its normal plus (t - 1) e_y.
class ScriptedSolution : public Solution {
 public:
  ScriptedSolution(const Mesh& mesh, double time) : mesh_(mesh), time_(time) {}

  [[nodiscard]] const Mesh& mesh() const override { return mesh_; }
  [[nodiscard]] double time() const override { return time_; }
  void sample(PetscInt cell, const SamplePoints& points, std::span<PointValues> values) const override;
  void node_displacements(PetscInt cell, std::span<double> displacements) const override;
  void sample_facet(PetscInt cell, int facet, const SamplePoints& points, std::span<FacetValues> values) const override;
  void trace_forces(std::span<const PetscInt> /*cells*/, std::span<double> /*forces*/) const override {}
  [[nodiscard]] Point reaction(const std::vector<bool>& /*group_sets*/) const override { return {}; }
  [[nodiscard]] double lumped(int /*number*/) const override { return 0; }
  [[nodiscard]] double energy() const override { return time_; }

 private:
  const Mesh& mesh_;
  double time_;
};

/// Two states and a rate whose numbers tell their step, cell and place.
Snapshot scripted_snapshot(const Mesh& mesh, std::int64_t step, double dt);

/// A case on the unit square or cube that writes into a scratch folder, with steps of 1/4.
struct ScriptedRun {
  explicit ScriptedRun(int dim = 2, int order = 2);

  /// Records up to a step as the solver would, from where `open` says. Without `finish`, as if it were then killed.
  std::optional<Snapshot> run_to(std::int64_t last_step, bool finish = true);
  /// The message of the failure that `run_to(0)` ends in, which must have this status.
  std::string failure(Status status = Status::bad_input);
  [[nodiscard]] std::filesystem::path path(const std::string& name) const { return setup.output.directory / name; }
  /// The columns of a history file.
  [[nodiscard]] std::map<std::string, std::vector<double>> history(const std::string& name = "history.csv") const;
  /// A whole dataset of an HDF5 file.
  [[nodiscard]] std::vector<double> dataset(const std::string& file, const std::string& name) const;
  /// The steps that an XDMF file lists.
  [[nodiscard]] std::vector<int> listed_steps(const std::string& name = "solution.xdmf") const;

  mesh_test::Scratch scratch;
  Case setup;
  Mesh mesh;
};

}  // namespace piola::output_test
