#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "piola/input/formula.hpp"
#include "piola/physics/materials.hpp"

namespace piola {

/// Physical groups as the user wrote them, by name or number, and the option to quote in a message about them.
struct GroupNames {
  std::string option;  ///< such as "-bc_clamp" or "-bc_velocity_inlet"
  std::vector<std::string> names;
};

struct MeshSettings {
  std::filesystem::path file;
  double size_factor = 1;
  int refinements = 0;
  double scale = 1;
  /// Unset: the group named `fluid` or `solid`, if there is one. The names `all` and `none` are special.
  std::optional<GroupNames> fluid_regions, solid_regions;
};

struct FluidSettings {
  double density = 0;
  double viscosity = 0;                               ///< dynamic
  std::shared_ptr<const ViscosityLaw> viscosity_law;  ///< null: constant
  std::string model;
};

struct SolidSettings {
  std::optional<GroupNames> group;  ///< the one region it is for; unset: every solid cell that no other entry claims
  double density = 0;
  double mu = 0;
  double lambda = 0;
  std::shared_ptr<const SolidMaterial> material;
  std::string model;
};

enum class ConditionKind {
  velocity,
  wall,
  pressure,
  traction,
  clamp,
  displacement,
  slip,
  flowrate,
  windkessel,
  support
};

/// One -bc_ option.
struct Condition {
  ConditionKind kind = ConditionKind::wall;
  GroupNames groups;
  VectorFormula vector;         ///< velocity, traction, displacement
  Formula scalar;               ///< pressure, flowrate
  std::vector<double> numbers;  ///< windkessel: Rp, C, Rd, the capacitor's first pressure; support: K, C
  bool flat_profile = false;    ///< flowrate
};

struct ProbeRequest {
  std::string name;
  std::vector<double> position;
};

/// A force or a flux.
struct SurfaceRequest {
  std::string name;
  GroupNames groups;
};

struct OutputSettings {
  std::filesystem::path directory = "output";
  std::optional<std::int64_t> interval;  ///< unset: about 100 frames
  std::int64_t checkpoint_interval = 0;
  std::optional<std::filesystem::path> restart_file;
  bool restart_latest = false;
  std::optional<double> max_wall_seconds;
  std::vector<ProbeRequest> probes;
  std::vector<SurfaceRequest> forces, fluxes;
  std::optional<GroupNames> wall_shear;
  double wall_shear_start = 0;  ///< when the time averages begin
};

struct TimeSettings {
  bool steady = false;
  int bdf_order = 1;  ///< 1 for -ts_type beuler
  double step = 0;
  std::optional<double> end;  ///< a transient run has this, `max_steps` or both
  std::optional<std::int64_t> max_steps;
};

enum class Scheme { nonconservative, conservative };
enum class MeshModel { elastic, harmonic };
enum class Manufactured { none, paper, large };

/// The one validated description of a run. What depends on the mesh is checked by `check_against_mesh`.
struct Case {
  MeshSettings mesh;
  int order = 2;
  Scheme scheme = Scheme::nonconservative;
  double stabilization = 12;  ///< in the solid
  double fluid_stabilization = 12;
  double upwind = 1;
  double backflow = 0;
  std::optional<FluidSettings> fluid;  ///< unset when no fluid property is given
  std::vector<SolidSettings> solids;   ///< regions' own first, the general one last
  VectorFormula fluid_force, solid_force;
  VectorFormula initial_velocity, initial_solid_velocity, initial_displacement;
  std::optional<Formula> prestress_pressure;  ///< the mesh is the geometry under this fluid pressure on the interface
  MeshModel mesh_model = MeshModel::elastic;
  Formula mesh_weight;
  std::optional<GroupNames> mesh_slide;  ///< flat fluid boundaries along which the mesh's nodes may move
  /// Whether the Jacobian holds the fluid's derivatives along the mesh displacement. Unset: the solver decides.
  std::optional<bool> shape_derivatives;
  std::vector<Condition> conditions;
  Manufactured manufactured = Manufactured::none;
  TimeSettings time;
  OutputSettings output;
  bool check_only = false;

  /// Every vector option with its number of components.
  std::vector<std::pair<std::string, int>> vector_lengths;
};

/// Throws an input error for a vector or probe of the wrong length, or a region without its material.
void check_against_mesh(const Case& setup, int dim, bool has_fluid, bool has_solid);

}  // namespace piola
