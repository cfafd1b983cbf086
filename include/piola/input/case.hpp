#pragma once

#include <mpi.h>

#include <optional>
#include <string>
#include <vector>

#include "piola/input/case/conditions.hpp"
#include "piola/input/case/fluid.hpp"
#include "piola/input/case/mesh.hpp"
#include "piola/input/case/output.hpp"
#include "piola/input/case/solid.hpp"
#include "piola/input/case/time.hpp"
#include "piola/input/formulas/formula.hpp"
#include "piola/physics/mesh_motion.hpp"

namespace piola {

enum class Scheme { nonconservative, conservative };
/// Whether the velocity traces are discontinuous from facet to facet, or continuous over the skeleton of the mesh.
enum class Traces { facet, continuous };
enum class Manufactured { none, paper, large };

/// The one validated description of a run. What depends on the mesh is checked by `check_against_mesh`.
struct Case {
  MeshSettings mesh;
  int order = 2;
  Traces traces = Traces::facet;
  Scheme scheme = Scheme::nonconservative;
  double stabilization = 12;  ///< in the solid
  double fluid_stabilization = 12;
  double upwind = 1;
  double backflow = 0;
  std::optional<FluidSettings> fluid;  ///< unset when no fluid property is given
  std::vector<SolidSettings> solids;   ///< regions' own first, the general one last
  VectorFormula fluid_force, solid_force;
  VectorFormula gravity;  ///< an acceleration
  VectorFormula initial_velocity, initial_solid_velocity, initial_displacement;
  std::optional<Formula> prestress_pressure;  ///< the mesh is the geometry under this fluid pressure on the interface
  MeshModel mesh_model = MeshModel::elastic;
  Formula mesh_weight;
  std::optional<GroupNames> mesh_slide;  ///< flat fluid boundaries along which the mesh's nodes may move
  /// Whether the Jacobian holds the fluid's derivatives along the mesh displacement. Unset: it does.
  std::optional<bool> shape_derivatives;
  std::vector<Condition> conditions;
  Circuit circuit;
  Manufactured manufactured = Manufactured::none;
  TimeSettings time;
  OutputSettings output;
  bool check_only = false;

  /// Every vector option with its number of components.
  std::vector<std::pair<std::string, int>> vector_lengths;
};

class Options;

/// Collective, and needs only MPI. Validates all that can be without the mesh. Rank 0 reads the tables.
Case read_case(MPI_Comm comm, const Options& options);

/// Throws an input error for a vector or probe of the wrong length, or a region without its material.
void check_against_mesh(const Case& setup, int dim, bool has_fluid, bool has_solid);

}  // namespace piola
