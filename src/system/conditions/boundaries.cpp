#include "piola/system/conditions/boundaries.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cassert>
#include <map>

#include "piola/input/case/condition_type.hpp"
#include "piola/input/text.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"
#include "piola/physics/manufactured.hpp"

namespace piola {
namespace {

constexpr int border_count = 3;

/// A number for the facet's group set and Border; -1 inside a region.
int slot_of(const Facet& facet) {
  const Border border = facet.is_interface() ? Border::interface : facet.fluid_sides > 0 ? Border::fluid : Border::solid;
  return facet.is_interface() || facet.is_boundary() ? facet.group_set * border_count + static_cast<int>(border) : -1;
}

bool suits(const Condition& condition, Border border) { return std::ranges::count(condition.borders, border) > 0; }

std::string quoted(const Condition& condition) {
  const GroupNames& groups = condition.groups;
  return condition.type.ends_with("<g>") ? groups.option : groups.option + " " + joined(groups.names, ",");
}

Failure conflict(const Mesh& mesh, const Rule& rule, const Condition& first, const Condition& second) {
  return input_error(fmt::format("{} and {} both act on {} facets of {}. Remove one, or split the group in the mesh.",
                                 quoted(first), quoted(second), rule.facets, groups_text(mesh, rule)));
}

/// Collective. The error for a group in which a condition finds no facet to act on.
Failure no_match(const Mesh& mesh, Condition condition, const std::string& group, const std::vector<bool>& selected) {
  condition.groups.names = {group};
  const auto is_joined = [&](const Facet& facet) { return facet.is_periodic && selected[facet.group_set]; };
  if (on_any_rank(mesh.comm, std::ranges::any_of(mesh.facets, is_joined))) {
    return input_error(
        quoted(condition) +
        ": the mesh marks these facets as periodic, so they are joined. Remove it, or add -periodic off.");
  }
  const char* home = !suits(condition, Border::solid)  ? "the outer boundary of the fluid"
                     : suits(condition, Border::fluid) ? "an outer boundary"
                                                       : "the outer boundary of the solid";
  const bool partial = condition.displacement && condition.displacement->is_partial();
  return input_error(fmt::format(
      "{}: none of these facets lies on {}. {}", quoted(condition), home,
      partial ? "A fluid's wall needs every component, and none can be free." : "Check the group and the regions."));
}

/// Whether two conditions cannot act on the same facets of a border.
bool clash(const Condition& a, const Condition& b, Border border) {
  if (a.adds || b.adds) return a.type == b.type;
  if (border == Border::fluid && (a.displacement || b.displacement)) {
    return (a.displacement && b.displacement) || a.slip || b.slip;
  }
  // A load acts on the components that are left free.
  const auto leaves_free = [](const Condition& condition) {
    return (condition.velocity && condition.velocity->is_partial()) ||
           (condition.displacement && condition.displacement->is_partial());
  };
  return !(leaves_free(a) && b.law) && !(leaves_free(b) && a.law);
}

/// Fills in the summary of a rule's conditions. `first` is the case's first condition.
void summarise(Rule& rule, const Condition* first) {
  static const DirichletData zero;
  bool loaded = false;
  for (const Condition* condition : rule.conditions) {
    if (condition->velocity) rule.dirichlet = &*condition->velocity;
    if (condition->displacement && rule.border == Border::solid) rule.dirichlet = &*condition->displacement;
    if (condition->displacement && rule.border == Border::fluid) rule.motion = condition;
    if (condition->inflow) rule.inlet = condition;
    rule.slip = rule.slip || condition->slip;
    loaded = loaded || (condition->law && !condition->adds);
  }
  rule.slides = rule.slip && rule.border == Border::fluid;
  rule.is_wall =
      rule.border == Border::fluid && rule.dirichlet == nullptr && rule.inlet == nullptr && !rule.slip && !loaded;
  if (rule.is_wall || rule.inlet != nullptr) rule.dirichlet = &zero;
  if (rule.dirichlet != nullptr) rule.precedence = rule.dirichlet->value ? 2 : 3;
  if (rule.is_wall && rule.motion != nullptr) rule.precedence = 4;
  if (rule.inlet != nullptr) rule.precedence = 1 / static_cast<double>(1 + (rule.inlet - first));
  assert((rule.dirichlet != nullptr) == (rule.precedence > 0));
  assert((rule.border != Border::interface || (rule.dirichlet == nullptr && !rule.slip)) &&
         "the interface takes only loads");
}

/// The Dirichlet data of a manufactured solution, and the jump of its traction across the interface.
std::vector<Condition> conditions_of(const std::shared_ptr<const ManufacturedSolution>& exact) {
  if (!exact) return {};
  const auto data = [&exact](ExactField (ManufacturedSolution::*field)(const Point&, double) const) {
    return DirichletData{{[exact, field](const Point& x, double t) { return (*exact.*field)(x, t).value; }}};
  };
  const auto traction_jump = [exact](const LawContext& /*facet*/) {
    return SurfaceLaw{
        [exact](const SurfacePoint& at) {
          const double area = norm(at.initial_area);
          const Point normal = (1 / area) * at.initial_area;
          return SurfaceFlux{-at.load * area * exact->interface_load(at.initial_position, normal, at.time)};
        },
        [](const SurfacePoint&, const SurfaceState&) { return SurfaceFlux{}; }};
  };
  return {{.borders = {Border::fluid}, .velocity = data(&ManufacturedSolution::velocity)},
          {.borders = {Border::fluid}, .displacement = data(&ManufacturedSolution::mesh_displacement)},
          {.borders = {Border::solid}, .displacement = data(&ManufacturedSolution::displacement)},
          {.borders = {Border::interface}, .law = traction_jump}};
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
  for (const Condition* condition : rule.conditions) {
    if (!condition->groups.option.empty()) parts.push_back(condition->groups.option);
  }
  if (parts.empty()) parts.emplace_back(!rule.conditions.empty() ? "manufactured" : rule.is_wall ? "wall" : "free");
  if (rule.slides && !rule.slip) parts.emplace_back("-ale_slide");
  return joined(parts);
}

bool Rule::has(const std::string& type) const { return std::ranges::count(conditions, type, &Condition::type) > 0; }

bool Rule::holds_solid() const {
  return border != Border::fluid && (dirichlet != nullptr || slip || std::ranges::any_of(conditions, &Condition::adds));
}

Boundaries::Boundaries(const Case& setup, const Mesh& mesh, const std::shared_ptr<const ManufacturedSolution>& exact)
    : manufactured_(conditions_of(exact)) {
  find_rules(mesh);
  // A condition whose group covers both fluid and solid yields, where they conflict, to one that suits only one of the
  // two.
  std::map<const Condition*, bool> spans;
  const auto yields = [&spans](const Condition& wide, const Condition& narrow) {
    return spans[&wide] && suits(narrow, Border::fluid) != suits(narrow, Border::solid);
  };
  for (const Condition& condition : exact ? manufactured_ : setup.conditions) {
    const std::vector<Rule*> rules = reach(mesh, condition);
    spans[&condition] = std::ranges::count(rules, Border::fluid, &Rule::border) > 0 &&
                        std::ranges::count(rules, Border::solid, &Rule::border) > 0;
    for (Rule* rule : rules) {
      bool acts = rule->border != Border::interface || condition.law;
      for (const Condition* other : std::vector(rule->conditions)) {
        if (!acts || !clash(*other, condition, rule->border)) continue;
        acts = !yields(condition, *other);
        if (acts && !yields(*other, condition)) throw conflict(mesh, *rule, *other, condition);
        if (acts) std::erase(rule->conditions, other);
      }
      if (acts) rule->conditions.push_back(&condition);
    }
  }
  for (Rule& rule : rules_) summarise(rule, setup.conditions.data());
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
  const auto add = [&](const std::vector<bool>& selected) {
    bool matched = false;
    for (Rule& rule : rules_) {
      if (!selected[rule.group_set] || !suits(condition, rule.border)) continue;
      matched = true;
      if (std::ranges::count(found, &rule) == 0) found.push_back(&rule);
    }
    return matched;
  };
  if (condition.groups.names.empty()) add(std::vector(mesh.group_sets.size(), true));
  for (const std::string& name : condition.groups.names) {
    const std::vector<bool> selected = mesh.select_facets({condition.groups.option, {name}});
    if (!add(selected)) throw no_match(mesh, condition, name, selected);
  }
  return found;
}

void Boundaries::let_slide(const Mesh& mesh, const GroupNames& groups) {
  const Condition sliding{.borders = {Border::fluid}, .groups = groups};
  for (Rule* rule : reach(mesh, sliding)) {
    if (rule->motion != nullptr && !manufactured_.empty()) {
      throw input_error("-ale_slide conflicts with -manufactured, which moves the boundary itself. Remove one.");
    }
    if (rule->motion != nullptr) throw conflict(mesh, *rule, sliding, *rule->motion);
    rule->slides = true;
  }
}

const Rule* Boundaries::rule_of(const Facet& facet) const {
  return slot_of(facet) < 0 ? nullptr : &rules_[places_[slot_of(facet)]];
}

bool Boundaries::has_interface() const { return std::ranges::count(rules_, Border::interface, &Rule::border) > 0; }

bool Boundaries::has_moving_wall() const {
  return std::ranges::any_of(rules_, [](const Rule& rule) { return rule.motion != nullptr; });
}

}  // namespace piola
