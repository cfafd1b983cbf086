#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "piola/input/case.hpp"
#include "piola/mesh/mesh.hpp"

namespace piola {

class ManufacturedSolution;

/// The conditions on the facets of one border that lie in the same groups. With none, a facet of the fluid is a wall
/// and one of the solid is free.
struct Rule {
  Border border = Border::fluid;
  int group_set = 0;
  std::int64_t facets = 0;  ///< on all ranks
  std::vector<const Condition*> conditions{};

  // What those amount to.
  const DirichletData* dirichlet = nullptr;  ///< of the fluid's velocity or the solid's displacement
  const Condition* inlet = nullptr;          ///< gives the values, where `dirichlet` is 0
  const Condition* motion = nullptr;         ///< displaces the fluid's mesh
  bool is_wall = false;                      ///< the fluid has the mesh's velocity
  bool slip = false;
  bool slides = false;  ///< the fluid's mesh slides along it
  /// At a node that facets share, each component takes the Dirichlet data with the highest precedence, or the mean of
  /// equal ones:
  ///
  ///     a moving wall > 0, as on a wall or a clamp > other given values > inlets, the first one first.
  ///
  /// Slip constrains the directions that are left. A node of the interface is the solid's: there no condition of the
  /// fluid acts, and the mesh follows the solid.
  double precedence = 0;

  /// Whether some component of the fluid's velocity is free, and no slip keeps it tangential.
  [[nodiscard]] bool is_open() const {
    return border == Border::fluid && !slip && (dirichlet == nullptr || dirichlet->is_partial());
  }
  /// Whether it has a condition of that row in the option table, such as "bc_pressure_<g>".
  [[nodiscard]] bool has(const std::string& type) const;
  /// Whether it constrains or supports the solid.
  [[nodiscard]] bool holds_solid() const;
};

/// Which of a case's conditions acts where. It is the same on all ranks.
class Boundaries {
 public:
  /// Collective. Throws an input error for a condition that matches no facet, and for two that conflict. An exact
  /// solution, if there is one, gives the conditions on all facets.
  Boundaries(const Case& setup, const Mesh& mesh, const std::shared_ptr<const ManufacturedSolution>& exact);

  /// Those that have facets.
  [[nodiscard]] const std::vector<Rule>& rules() const { return rules_; }
  /// Null for a facet inside a region.
  [[nodiscard]] const Rule* rule_of(const Facet& facet) const;

  [[nodiscard]] bool is_slip(const Facet& facet) const { return rule_of(facet) != nullptr && rule_of(facet)->slip; }
  [[nodiscard]] bool has_interface() const;
  [[nodiscard]] bool has_moving_wall() const;

 private:
  void find_rules(const Mesh& mesh);
  /// The rules that a condition can act on.
  std::vector<Rule*> reach(const Mesh& mesh, const Condition& condition);
  void let_slide(const Mesh& mesh, const GroupNames& groups);

  std::vector<Condition> manufactured_;
  std::vector<Rule> rules_;
  std::vector<int> places_;  ///< in `rules_`, by group set and border
};

/// The groups of a rule's facets, for messages.
std::string groups_text(const Mesh& mesh, const Rule& rule);

/// What acts on them, for the summary of a run.
std::string conditions_text(const Rule& rule);

}  // namespace piola
