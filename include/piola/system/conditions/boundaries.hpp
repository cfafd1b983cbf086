#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "piola/input/case.hpp"
#include "piola/mesh/mesh.hpp"

namespace piola {

class ManufacturedSolution;

/// The boundary conditions of a set of facets: those that lie in the same groups and on the same Border (the fluid's
/// outer boundary, the solid's, or the interface). With no condition, the fluid has a no-slip wall and the solid is
/// free of traction.
struct Rule {
  Border border = Border::fluid;
  int group_set = 0;
  std::int64_t facets = 0;  ///< on all ranks
  std::vector<const Condition*> conditions{};

  // A summary of `conditions`.
  const DirichletData* dirichlet = nullptr;  ///< of the fluid's velocity or the solid's displacement
  const Condition* inlet = nullptr;          ///< a -bc_flowrate; it gives the Dirichlet values, and `dirichlet` is 0
  const Condition* motion = nullptr;         ///< gives the displacement of the fluid's mesh
  bool is_wall = false;                      ///< no slip: the fluid has the mesh's velocity
  bool slip = false;                         ///< the normal velocity is 0
  bool slides = false;                       ///< the fluid's mesh slides along it
  /// Which condition wins where two meet. At a node that facets share, each component takes the Dirichlet data with the
  /// highest precedence, or the mean of those that have it:
  ///
  ///     4         a moving wall
  ///     3         the value 0, as on a wall or a clamp
  ///     2         other given values
  ///     1 / n     an inlet that is the case's n-th condition, so the precedence also identifies the inlet
  ///     0         no Dirichlet data
  ///
  /// Slip then constrains the directions that are left. With continuous traces a node of the interface is the solid's:
  /// no condition of the fluid acts there, and the mesh follows the solid.
  double precedence = 0;

  /// Whether the fluid has a Neumann condition here, in at least one component, and no slip condition.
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

  /// One for each set of facets that is not empty.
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

/// The options that act on a rule's facets, for the summary of a run.
std::string conditions_text(const Rule& rule);

}  // namespace piola
