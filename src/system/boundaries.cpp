#include "piola/system/boundaries.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "piola/input/text.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

constexpr int border_count = 3;

int slot_of(const Facet& facet) {
  const Border border = facet.is_interface() ? Border::interface : facet.fluid_sides > 0 ? Border::fluid : Border::solid;
  return facet.is_interface() || facet.is_boundary() ? facet.group_set * border_count + static_cast<int>(border) : -1;
}

bool suits(ConditionKind kind, Border border) {
  using enum ConditionKind;
  if (kind == pressure || kind == traction) return true;
  if (kind == displacement || kind == slip) return border != Border::interface;
  if (kind == support) return border != Border::fluid;
  if (kind == wall) return border != Border::solid;
  return border == (kind == clamp ? Border::solid : Border::fluid);
}

std::string quoted(const GroupNames& groups) {
  const bool in_name = groups.option != "-bc_wall" && groups.option != "-bc_clamp" && groups.option != "-bc_slip" &&
                       groups.option.starts_with("-bc_");
  return in_name ? groups.option : groups.option + " " + joined(groups.names, ",");
}

Failure conflict(const Mesh& mesh, const Rule& rule, const Condition& first, const Condition& second) {
  return input_error(fmt::format("{} and {} both act on {} facets of {}. Remove one, or split the group in the mesh.",
                                 quoted(first.groups), quoted(second.groups), rule.facets, groups_text(mesh, rule)));
}

Failure no_match(const GroupNames& groups, const std::string& where) {
  return input_error(
      fmt::format("{}: none of these facets lies on {}. Check the group and the regions.", quoted(groups), where));
}

std::string home_of(ConditionKind kind) {
  if (!suits(kind, Border::solid)) return "the outer boundary of the fluid";
  return suits(kind, Border::fluid) ? "an outer boundary" : "the outer boundary of the solid";
}

const Condition*& place_for(Rule& rule, const Condition& condition) {
  if (condition.kind == ConditionKind::support) return rule.support;
  return condition.kind == ConditionKind::displacement && rule.border == Border::fluid ? rule.motion : rule.main;
}

}  // namespace

std::string groups_text(const Mesh& mesh, const Rule& rule) {
  std::vector<std::string> names;
  for (const int group : mesh.group_sets[rule.group_set]) names.push_back(mesh.groups[group].label());
  return names.empty() ? "no group" : joined(names, ", ");
}

std::string conditions_text(const Rule& rule) {
  std::vector<std::string> parts;
  if (rule.border == Border::interface) parts.emplace_back("coupled");
  for (const Condition* condition : {rule.main, rule.support, rule.motion}) {
    if (condition != nullptr) parts.push_back(condition->groups.option);
  }
  if (parts.empty()) parts.emplace_back(rule.border == Border::fluid ? "wall" : "free");
  if (rule.slides && !rule.is(ConditionKind::slip)) parts.emplace_back("-ale_slide");
  return joined(parts);
}

Boundaries::Boundaries(const Case& setup, const Mesh& mesh) {
  find_rules(mesh);
  // A condition whose group runs over fluid and solid gives way to one that can only be meant for one of them.
  std::map<const Condition*, bool> spans;
  const auto yields = [&spans](const Condition& wide, const Condition& narrow) {
    return spans[&wide] && suits(narrow.kind, Border::fluid) != suits(narrow.kind, Border::solid);
  };
  for (const Condition& condition : setup.conditions) {
    const std::vector<Rule*> rules = reach(mesh, condition);
    spans[&condition] = std::ranges::count(rules, Border::fluid, &Rule::border) *
                            std::ranges::count(rules, Border::solid, &Rule::border) >
                        0;
    for (Rule* rule : rules) {
      if (rule->border == Border::interface && condition.kind == ConditionKind::wall) continue;
      const Condition*& place = place_for(*rule, condition);
      if (place != nullptr && yields(condition, *place)) continue;
      if (place != nullptr && !yields(*place, condition)) throw conflict(mesh, *rule, *place, condition);
      place = &condition;
    }
    if (condition.kind == ConditionKind::windkessel) outlets_.push_back(&condition);
  }
  for (Rule& rule : rules_) {
    if (!rule.is(ConditionKind::slip) || rule.border != Border::fluid) continue;
    if (rule.motion != nullptr) throw conflict(mesh, rule, *rule.main, *rule.motion);
    rule.slides = true;
  }
  if (setup.mesh_slide) let_slide(mesh, *setup.mesh_slide);
}

void Boundaries::find_rules(const Mesh& mesh) {
  std::vector<double> counts(mesh.group_sets.size() * border_count);
  for (const Cell& cell : mesh.cells) {
    for (int f = 0; f <= mesh.dim; ++f) {
      const Facet& facet = mesh.facets[cell.facets[f]];
      if (slot_of(facet) >= 0 && (facet.is_boundary() || cell.region == Region::solid)) ++counts[slot_of(facet)];
    }
  }
  reduce_in_place(mesh.comm, counts, MPI_SUM);
  for (int slot = 0; slot < std::ssize(counts); ++slot) {
    places_.push_back(static_cast<int>(rules_.size()));
    if (counts[slot] == 0) continue;
    rules_.push_back({static_cast<Border>(slot % border_count), slot / border_count, std::llround(counts[slot])});
  }
}

std::vector<Rule*> Boundaries::reach(const Mesh& mesh, const Condition& condition) {
  std::vector<Rule*> found;
  for (const std::string& name : condition.groups.names) {
    const GroupNames group{condition.groups.option, {name}};
    const std::vector<bool> selected = mesh.select_facets(group);
    bool matched = false;
    for (Rule& rule : rules_) {
      if (!selected[rule.group_set] || !suits(condition.kind, rule.border)) continue;
      matched = true;
      if (std::ranges::count(found, &rule) == 0) found.push_back(&rule);
    }
    if (!matched) throw no_match(group, home_of(condition.kind));
  }
  return found;
}

void Boundaries::let_slide(const Mesh& mesh, const GroupNames& groups) {
  // The mesh can slide wherever the fluid's velocity can be given.
  const Condition sliding{.kind = ConditionKind::velocity, .groups = groups, .vector{}, .scalar{}, .numbers{}};
  for (Rule* rule : reach(mesh, sliding)) {
    if (rule->motion != nullptr) throw conflict(mesh, *rule, sliding, *rule->motion);
    rule->slides = true;
  }
}

int Boundaries::rule_of(const Facet& facet) const { return slot_of(facet) < 0 ? -1 : places_[slot_of(facet)]; }

bool Boundaries::has_interface() const { return std::ranges::count(rules_, Border::interface, &Rule::border) > 0; }

bool Boundaries::has_open_facet() const { return std::ranges::any_of(rules_, &Rule::is_open); }

bool Boundaries::has_moving_wall() const {
  return std::ranges::any_of(rules_, [](const Rule& rule) { return rule.motion != nullptr; });
}

}  // namespace piola
