#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "piola/input/case/group_names.hpp"
#include "piola/input/formulas/formula.hpp"
#include "piola/physics/data.hpp"
#include "piola/physics/lumped_unknown.hpp"

namespace piola {

struct LawContext;
struct SurfaceLaw;

/// The kinds of facet that can have a condition: on the outer boundary of the fluid or of the solid, or between them.
enum class Border : std::uint8_t { fluid, solid, interface };

/// The values of a Dirichlet condition on a vector field.
struct DirichletData {
  VectorData value{};                           ///< empty for 0
  std::array<bool, 3> given{true, true, true};  ///< by component; the others are free

  [[nodiscard]] bool is_partial() const { return !(given[0] && given[1] && given[2]); }
  [[nodiscard]] Point operator()(const Point& x, double t) const { return value ? value.at(x, t) : Point{}; }
};

/// A velocity along the normal, with a given flow rate into the fluid.
struct Inflow {
  enum class Profile : std::uint8_t { developed, flat, womersley };

  Formula rate;  ///< of t and of its `variables()`, which are lumped unknowns
  Profile profile = Profile::developed;
};

/// What one -bc_ option does on its facets. Each kind is made by its own file in src/input/conditions.
struct Condition {
  std::vector<Border> borders;  ///< the kinds of facet that it can apply to

  // Dirichlet conditions, of which it sets at most one.
  std::optional<DirichletData> velocity{};      ///< of the fluid, at current positions
  std::optional<DirichletData> displacement{};  ///< of the solid or of the fluid's mesh, at initial positions
  std::optional<Inflow> inflow{};
  bool slip = false;

  /// Makes its Neumann or Robin term for one facet. On the interface that term acts on the solid. Unless `adds` is
  /// set, it replaces the default no-slip condition, and so makes a fluid's boundary open.
  std::function<SurfaceLaw(const LawContext&)> law{};
  bool adds = false;                    ///< its law acts beside any other condition, as a support does
  std::vector<LumpedUnknown> lumped{};  ///< the lumped unknowns that it adds to the system

  // Set by the reader of the case.
  std::string type{};   ///< its name in the option table, such as "bc_pressure_<g>"
  GroupNames groups{};  ///< no names: all facets of its `borders`
};

/// The lumped unknowns that the user writes as formulas, and what couples them to the fluid.
struct Circuit {
  /// The NAME_q or NAME_p of a -flux_NAME.
  struct Measure {
    std::string name;
    GroupNames groups;
    Quantity quantity;
  };

  std::vector<LumpedUnknown> unknowns;
  std::vector<Measure> measures;  ///< those that some formula uses
  /// Equations for the boundary values that the unknowns set. They are not solved, and only help to find the scales.
  std::vector<LumpedUnknown> loads;
};

/// The unknown y with dy/dt = formula if `differential`, and else with y = load * formula.
LumpedUnknown unknown_from_formula(const std::string& name, Quantity quantity, const Formula& formula,
                                   bool differential);

/// The name of a lumped unknown of a condition on these groups, such as "outlet.pressure".
std::string lumped_name(const GroupNames& groups, const std::string& part);

/// A formula as the kernels take it; empty for the zero vector.
VectorData data_of(const VectorFormula& formula);

}  // namespace piola
