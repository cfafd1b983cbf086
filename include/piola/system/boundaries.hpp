#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "piola/input/case.hpp"
#include "piola/mesh/mesh.hpp"

namespace piola {

/// The kinds of facet that can have a condition.
enum class Border : std::uint8_t { fluid, solid, interface };

/// The conditions on the facets of one border that lie in the same groups.
struct Rule {
  Border border = Border::fluid;
  int group_set = 0;
  std::int64_t facets = 0;             ///< on all ranks
  const Condition* main = nullptr;     ///< null: a wall in the fluid, free in the solid
  const Condition* support = nullptr;  ///< of the solid
  const Condition* motion = nullptr;   ///< of the fluid's mesh
  bool slides = false;                 ///< the fluid's mesh slides along it

  [[nodiscard]] bool is(ConditionKind kind) const { return main != nullptr && main->kind == kind; }
  /// True where the fluid's velocity is left free.
  [[nodiscard]] bool is_open() const {
    return border == Border::fluid &&
           (is(ConditionKind::pressure) || is(ConditionKind::traction) || is(ConditionKind::windkessel));
  }
};

/// Which of a case's conditions acts where. It is the same on all ranks.
class Boundaries {
 public:
  /// Collective. Throws an input error for a condition that matches no facet, and for two that conflict.
  Boundaries(const Case& setup, const Mesh& mesh);

  /// Those that have facets.
  [[nodiscard]] const std::vector<Rule>& rules() const { return rules_; }
  /// The index of a facet's rule; -1 for a facet inside a region.
  [[nodiscard]] int rule_of(const Facet& facet) const;
  /// The Windkessel conditions. Outlet i has the lumped unknowns 2 i, its pressure, and 2 i + 1, its capacitor's.
  [[nodiscard]] const std::vector<const Condition*>& outlets() const { return outlets_; }

  [[nodiscard]] bool has_interface() const;
  [[nodiscard]] bool has_open_facet() const;
  [[nodiscard]] bool has_moving_wall() const;

 private:
  void find_rules(const Mesh& mesh);
  /// The rules that a condition can act on.
  std::vector<Rule*> reach(const Mesh& mesh, const Condition& condition);
  void let_slide(const Mesh& mesh, const GroupNames& groups);

  std::vector<Rule> rules_;
  std::vector<int> places_;  ///< in `rules_`, by group set and border
  std::vector<const Condition*> outlets_;
};

/// The groups of a rule's facets, for messages.
std::string groups_text(const Mesh& mesh, const Rule& rule);

/// What acts on them, for the summary of a run.
std::string conditions_text(const Rule& rule);

}  // namespace piola
